"""Labels for levels that a table cannot hold or tell apart: null, lists, and `true` beside `1` beside `"1"`."""

import json
from collections.abc import Sequence
from typing import Any

from raytune_meta.algorithms.parameters import Parameter
from raytune_meta.model import Factor, Value


def are_same(first: Any, second: Any) -> bool:
    """As `==`, except that true is not 1."""
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(are_same, first, second))
    return first == second and isinstance(first, bool) == isinstance(second, bool)


def need_labels(values: Sequence[Any]) -> bool:
    if not all(isinstance(value, bool | int | float | str) for value in values):
        return True
    spelt = {value if isinstance(value, str) else json.dumps(value) for value in values}
    return min(len(set(values)), len(spelt)) < len(values)


def labelled(parameter: Parameter, values: Sequence[Any]) -> Factor:
    """A factor whose levels and default are labels, with what each stands for."""
    literals = {_label(value): value for value in values}
    default = None
    if literal := getattr(parameter, "literal", ""):
        value = json.loads(literal)
        default = next((label for label, each in literals.items() if are_same(each, value)), _label(value))
    levels = tuple(literals)
    literals |= {} if default is None or default in literals else {default: value}
    return Factor(parameter.name, "categorical", levels, default=default, literals=literals)


def level_of(factor: Factor, value: Any) -> Value | None:
    """The level that gives the algorithm this value."""
    return next((level for level in factor.levels or () if are_same(factor.argument(level), value)), None)


def _label(value: Any) -> str:
    if isinstance(value, str):
        try:
            json.loads(value)
        except (ValueError, RecursionError):  # so it cannot be the label of anything else
            return value
    return json.dumps(value, ensure_ascii=False)

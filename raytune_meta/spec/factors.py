"""`fixed` and `vary`: a parameter's value, or the values that it takes."""

import dataclasses
import graphlib
import json
import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from raytune_meta.algorithms.parameters import Parameter
from raytune_meta.model import Factor, Value
from raytune_meta.runs.signature import Argument
from raytune_meta.spec.keys import RANGE, Fields
from raytune_meta.spec.levels import are_same, labelled, level_of, need_labels
from raytune_meta.spec.nodes import Node, canonical

_MAX_LEVELS = 100_000
_AUTO_LEVELS = 5


def read_value(node: Node, parameter: Parameter) -> Any:
    if parameter.type is int and not parameter.choices:
        value = node.count(at_least=-(2**62))
    elif parameter.type is float:
        value = node.number()
    else:
        value = node.scalar()
        if isinstance(value, float):
            node.number()  # refuses NaN and infinity
    with node.blamed():
        return parameter.check(value)


def read_fixed(node: Node, parameter: Parameter) -> Any:
    """Reads a value or a level. That of a user's own parameter may also be a list, a mapping or null."""
    if node.value is None and isinstance(parameter, Argument):
        return None
    if parameter.type is not None or isinstance(node.value, bool | int | float | str):
        return read_value(node, parameter)
    try:
        return json.loads(json.dumps(node.plain()))
    except TypeError:
        node.fail("A parameter must be a number, text, true, false, or a list of them.\nBind objects in your function.")


def read_factor(node: Node, parameter: Parameter, *, needs_levels: bool) -> Factor:
    """Reads a varied parameter, apart from its `when`, which `with_conditions` adds."""
    fields = Fields(node, RANGE, short_for="values")
    fields.pop("when", None)
    if not fields or ("values" in fields and fields["values"].says("auto")):
        return _auto(node, parameter, needs_levels)
    if "values" not in fields:
        return _range(node, fields, parameter)
    if extra := sorted(fields.keys() - {"values"}):
        fields[extra[0]].fail(f"`{extra[0]}` belongs to a range, and `values` is a list.\nKeep one or the other.")
    levels: dict[tuple[type, Any], Any] = {}
    for item in fields["values"].items():
        value = read_fixed(item, parameter)
        key = (float, value) if type(value) in (int, float) else (type(value), json.dumps(value))
        if key in levels:
            item.fail(f"{item.shown} is in the list twice.\nRemove one; `runs` sets the number of repeats.")
        levels[key] = value
    values = tuple(levels.values())
    return labelled(parameter, values) if need_labels(values) else _with_levels(parameter, values)


def _with_levels(parameter: Parameter, levels: tuple[Value, ...]) -> Factor:
    kinds = set(map(type, levels))
    if parameter.options or not kinds <= {int, float}:
        return Factor(parameter.name, "categorical", levels, default=parameter.default)
    if kinds == {int} and not isinstance(parameter.default, float):
        return Factor(parameter.name, "int", levels, default=parameter.default)
    return Factor(parameter.name, "float", tuple(map(float, levels)), default=parameter.default)


def _auto(node: Node, parameter: Parameter, needs_levels: bool) -> Factor:
    if parameter.options:
        return _with_levels(parameter, parameter.options)
    if parameter.sweep is None:
        node.fail(
            f"`{parameter.name}` declares no range to sweep, so `auto` has nothing to go by.\n"
            "Give a list of values, or `{low: ..., high: ...}`."
        )
    low, high = map(parameter.type, parameter.sweep)
    if needs_levels:
        spaced = (np.geomspace if parameter.log else np.linspace)(low, high, _AUTO_LEVELS).tolist()
        tidy = (round(value) if parameter.type is int else float(f"{value:.4g}") for value in spaced)
        return _with_levels(parameter, tuple(dict.fromkeys(tidy)))
    kind = "int" if parameter.type is int else "float"
    return Factor(parameter.name, kind, None, low, high, parameter.log, parameter.default)  # type: ignore[arg-type]


def _range(node: Node, fields: Fields, parameter: Parameter) -> Factor:
    if parameter.options:
        node.fail(f"`{parameter.name}` is {parameter.valid}, so it has no range.\nGive a list, or write `auto`.")
    if missing := [key for key in ("low", "high") if key not in fields]:
        node.fail(f"This range has no `{missing[0]}`.\nWrite it like `{{low: 2, high: 4}}`.")
    is_log = fields.read("log")
    is_whole = _is_whole(fields, parameter)
    low, high = (fields[key].count(at_least=-(2**62)) if is_whole else fields[key].number() for key in ("low", "high"))
    if is_log and low <= 0:
        fields["low"].fail(
            f"A logarithmic range must stay above zero, and this one starts at {low:g}.\n"
            "Start it higher (such as `low: 0.01`), or remove `log: true`."
        )
    if low > high:
        fields["low"].fail(f"`low` is {low:g}, which is above `high`, {high:g}.\nSwap them.")
    for key, value in (("low", low), ("high", high)):
        with fields[key].blamed():
            parameter.check(value)
    convert = int if is_whole and parameter.type is not float else float
    if "step" in fields or low == high:
        if is_log and "step" in fields:
            fields["step"].fail("A range cannot have both `step` and `log`.\nList the values: `[0.01, 0.1, 1]`.")
        levels = _steps(fields["step"], low, high, is_whole) if "step" in fields else [low]
        return _with_levels(parameter, tuple(dict.fromkeys(map(convert, levels))))
    if is_whole:
        return Factor(parameter.name, "int", None, low, high, is_log, parameter.default)
    return Factor(parameter.name, "float", None, float(low), float(high), is_log, parameter.default)


def _is_whole(fields: Mapping[str, Node], parameter: Parameter) -> bool:
    if "type" in fields:
        kind = fields["type"].text().lower()
        if kind not in ("int", "integer", "float") or (kind == "float" and parameter.type is int):
            allowed = "int" if parameter.type is int else "int or float"
            fields["type"].fail(f"The type of `{parameter.name}` can be {allowed}, not `{kind}`.\nChange or remove it.")
        return kind != "float"
    if parameter.type is not None:
        return parameter.type is int
    are_whole = all(type(fields[key].value) is int for key in ("low", "high", "step") if key in fields)
    return are_whole and (type(parameter.default) is int or "step" in fields)


def _steps(node: Node, low: float, high: float, is_whole: bool) -> list[Decimal]:
    """Lists a range's values in decimal arithmetic, so that 0.1 + 2 * 0.1 is 0.3 and the last is not lost."""
    start, stop, step = (Decimal(repr(x)) for x in (low, high, node.count() if is_whole else node.number(above=0)))
    count = math.floor((stop - start) / step) + 1
    if count > _MAX_LEVELS:
        node.fail(f"This step gives more values than the limit of {_MAX_LEVELS:,}.\nUse `design: lhs`, with no step.")
    return [start + index * step for index in range(count)]


def with_conditions(
    factors: Mapping[str, Factor],
    nodes: Mapping[str, Node],
    parameters: Mapping[str, Parameter],
    held: Mapping[str, Any],
) -> tuple[Factor, ...]:
    """Adds each factor's `when`, and puts it after those that it depends on. `held`: the other parameters' values."""
    conditioned = {}
    for name, factor in factors.items():
        clause = Fields(nodes[name], RANGE, short_for="values").get("when")
        when = {}
        for written, node in (clause.entries("when: {strategy: [1]}") if clause else {}).items():
            other = match_name(written, parameters)
            if other is None or other == name:
                varied = ", ".join(key for key in factors if key != name) or "none"
                node.fail(f"`{written}` is not another parameter.\nThose that are varied: {varied}.")
            items = [node] if node.value is None else node.items()
            allowed = tuple(read_fixed(item, parameters[other]) for item in items)
            if other in factors:
                when[other] = _reachable(node, factors[other], allowed)
            elif not any(are_same(held.get(other), value) for value in allowed):
                node.fail(f"`{other}` stays at {held.get(other)}, so `{name}` would never apply.\nVary `{other}` too.")
        conditioned[name] = dataclasses.replace(factor, when=when)
    ordered: dict[str, Factor] = {}
    try:
        graphlib.TopologicalSorter({name: factor.when for name, factor in conditioned.items()}).prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1]
        nodes[cycle[0]].fail(f"The conditions form a circle: {' -> '.join(cycle)}.\nRemove one `when`.")
    while len(ordered) < len(conditioned):  # otherwise in the file's order
        name = next(key for key, each in conditioned.items() if key not in ordered and set(each.when) <= set(ordered))
        ordered[name] = conditioned[name]
    return tuple(ordered.values())


def _reachable(node: Node, other: Factor, allowed: tuple[Any, ...]) -> tuple[Value, ...]:
    """The other factor's levels that have these values."""
    if other.levels is None and other.kind == "float":
        node.fail(f"`{other.name}` is continuous, so it never equals a listed value.\nGive it a list of values.")
    levels: Any = tuple(level_of(other, value) for value in allowed) if other.literals else allowed
    for value, level in zip(allowed, levels, strict=True):
        if level not in (other.levels or range(int(other.low or 0), int(other.high or 0) + 1)):
            node.fail(f"`{other.name}` never takes the value {value}.\nAdd it to its values, or remove it here.")
    return levels


def match_name(written: str, names: Mapping[str, Any]) -> str | None:
    """Finds a name in any letter case. An exact match wins: a user's function may have both `f` and `F`."""
    return (
        written if written in names else next((name for name in names if canonical(name) == canonical(written)), None)
    )

"""Names and numbers as sentences show them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from raytune_meta.study import Factor, Outline


def spell(value: Any, factor: Factor) -> str:
    """A value as a sweep file would write it."""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if factor.kind == "categorical":
        return str(value)
    return str(int(value)) if factor.kind == "int" else repr(float(value))


def problem_name(outline: Outline, position: int) -> str:
    """The label, with the dimension only if the label alone is ambiguous."""
    problem = outline.problems[position]
    shared = sum(other.label == problem.label for other in outline.problems) > 1
    return f"{problem.label} (dim {problem.dim})" if shared else problem.label


def listing(names: Sequence[str], most: int = 6, last: str = "and") -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return f"{', '.join(names[:-1])} {last} {names[-1]}" if len(names) > 1 else names[0]


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def percent(share: float) -> str:
    """Never rounds a part to nothing or to the whole."""
    if 0 < share < 0.001:
        return "0.1%"
    if 0.999 < share < 1 - 1e-9:
        return "99.9%"
    return f"{share:.1%}" if 0 < share < 0.01 or 0.99 < share < 1 - 1e-9 else f"{share:.0%}"


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"


def apart(first: float, second: float) -> tuple[str, str]:
    """Two numbers with just enough digits to differ."""
    digits = next((n for n in range(3, 16) if f"{first:.{n}g}" != f"{second:.{n}g}"), 3)
    return f"{first:.{digits}g}", f"{second:.{digits}g}"

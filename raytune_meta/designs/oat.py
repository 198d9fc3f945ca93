"""One parameter at a time, the rest at their defaults.

A parameter with no default rests at its middle value. While a conditional parameter is varied, those that it
depends on take values that switch it on. The tag `varied` lists the parameters on whose lines a point lies.
"""

from collections.abc import Mapping, Sequence

from raytune_meta.designs.base import Design, Point
from raytune_meta.designs.discrete import levels_of
from raytune_meta.errors import InputError
from raytune_meta.model import Factor, Value


class OneAtATime(Design):
    description = __doc__
    lists_levels = has_centre = True
    covers_pairs = False
    estimator = "line_anova"
    sentence = "Parameters were varied one at a time."

    def count(self, factors: Sequence[Factor], samples: int | None) -> int:
        # Lines cross only at values that another line holds, so the rest need not be built.
        held = [_complete(factors, _switches(factor, factors)) for factor in factors]
        crossings, others = set(), 0
        for factor in factors:
            levels, switches = levels_of(factor, "oat"), _switches(factor, factors)
            candidates = [_baseline(factor), *(line.get(factor.name) for line in held)]
            shared = {value for value in candidates if value is not None and value in levels}
            crossings |= {tuple(_complete(factors, switches | {factor.name: value}).items()) for value in shared}
            others += len(levels) - len(shared)
        return max(len(crossings) + others, 1)

    def points(self, factors: Sequence[Factor], samples: int | None, seed: int) -> list[Point]:
        lines: dict[tuple[tuple[str, Value], ...], list[str]] = {}
        for factor in factors:
            switches = _switches(factor, factors)
            for level in levels_of(factor, "oat"):
                values = _complete(factors, switches | {factor.name: level})
                lines.setdefault(tuple(values.items()), []).append(factor.name)
        return [Point(dict(values), {"varied": ",".join(names)}) for values, names in lines.items()] or [Point({})]


def _baseline(factor: Factor) -> Value:
    """The value that a factor holds while others vary."""
    if factor.default is not None:
        return factor.default
    levels = levels_of(factor, "oat")
    return levels[(len(levels) - 1) // 2]


def _complete(factors: Sequence[Factor], chosen: Mapping[str, Value]) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for factor in factors:
        if factor.is_active(values):
            values[factor.name] = chosen.get(factor.name, _baseline(factor))
    return values


def _switches(factor: Factor, factors: Sequence[Factor]) -> dict[str, Value]:
    """Values of other factors that make this one active, as near their defaults as can be."""
    allowed = dict(factor.when)
    switches = {}
    for other in reversed(factors):
        if other.name not in allowed:
            continue
        if not allowed[other.name]:
            raise InputError(
                f"`{factor.name}` never applies: its conditions on `{other.name}` exclude each other.\n"
                "Change a `when`, or remove the parameter."
            )
        switches[other.name] = _baseline(other) if _baseline(other) in allowed[other.name] else allowed[other.name][0]
        for name, values in other.when.items():
            allowed[name] = tuple(value for value in values if value in allowed.get(name, values))
    return switches

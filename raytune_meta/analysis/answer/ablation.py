"""The path from the default to the recommendation, changing at each step the parameter that gains most.

Fawcett and Hoos (2016), doi:10.1007/s10732-014-9275-9.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from raytune_meta.analysis.answer.landscape import Landscape
from raytune_meta.model import Factor, Value
from raytune_meta.util.arrays import Floats

RUNS, SURROGATE, VALIDATION = "runs", "surrogate", "validation"  # what a gain rests on


class Step(NamedTuple):
    parameter: str
    gain: float  # of this step; NaN if it is unknown
    total: float  # of all steps so far
    source: str


def ablation(
    landscape: Landscape, default: Mapping[str, Value], target: Mapping[str, Value], whole: Step, *, measured: bool
) -> list[Step]:
    """The steps. A conditional parameter that only one end has changes together with the one that switches it.

    `whole` is the gain of all steps together. `measured` says that the landscape's means are fit to be compared.
    """
    names = [name for name in default if name in target and default[name] != target[name]]
    if len(names) < 2:
        return [whole._replace(parameter=name) for name in names]
    for source, means_at in [(RUNS, landscape.measured)] * measured + [(SURROGATE, landscape.predicted)]:
        if steps := _greedy(landscape.factors, default, target, names, means_at, source):
            return steps
    return [Step(name, np.nan, np.nan, "") for name in names[:-1]] + [whole._replace(parameter=names[-1], gain=np.nan)]


def _greedy(
    factors: Sequence[Factor],
    default: Mapping[str, Value],
    target: Mapping[str, Value],
    names: list[str],
    means_at: Callable[[Sequence[Mapping[str, Value]]], Floats],
    source: str,
) -> list[Step]:
    """No steps if the means do not reach from one end to the other."""

    def after(changed: Collection[str]) -> dict[str, Value]:
        values: dict[str, Value] = {}
        for factor in factors:
            value = (target if factor.name in changed or factor.name not in default else default).get(factor.name)
            if factor.is_active(values) and value is not None:
                values[factor.name] = value
        return values

    start = last = float(means_at([default])[0])
    steps: list[Step] = []
    while left := [name for name in names if name not in (step.parameter for step in steps)]:
        means = means_at([after({name, *(step.parameter for step in steps)}) for name in left])
        if np.isnan(start) or np.isnan(means).all():
            return []
        best = int(np.nanargmin(means))
        steps.append(Step(left[best], last - means[best], start - means[best], source))
        last = means[best]
    return steps

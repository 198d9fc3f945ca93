"""What the design problems share: their Definition, stepped variables, equalities and an arcsine."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from raytune_meta.numerics.compiled import Array, inlined, kernel
from raytune_meta.problems.base import EQUALITY_TOLERANCE, BatchFunction, Definition, Problem
from raytune_meta.problems.defining import vector


def design(
    name: str,
    description: str,
    values: BatchFunction,
    constraints: BatchFunction,
    box: Sequence[tuple[float, float]],
    optimum: float,
    *,
    at: Sequence[float] | None = None,
    steps: dict[int, float] | None = None,
    maximize: bool = False,
    aliases: tuple[str, ...] = (),
) -> Definition:
    """Define a design problem. `steps` maps a variable's index to the number that it must be a multiple of."""

    def build(dim: int, _: Path | None) -> Problem:
        lower, upper = (vector(side, dim) for side in zip(*box, strict=True))
        snap = partial(_snap, vector([steps.get(j, 0) for j in range(dim)], dim)) if steps else None
        minimizer = None if at is None else vector(at, dim)
        return Problem(name, lower, upper, values, optimum, minimizer, maximize, constraints, snap)

    return Definition(name, build, description, aliases, dims=(len(box),), default_dim=len(box), constrained=True)


@kernel
def _snap(steps: Array, x: Array) -> Array:
    """Round to multiples of the steps, halves away from zero as in the published MATLAB. A step of 0 is skipped."""
    snapped = np.empty(x.shape)
    for i in range(len(x)):
        for j in range(len(steps)):
            value, step = x[i, j], steps[j]
            snapped[i, j] = np.trunc(value / step + math.copysign(0.5, value)) * step + 0.0 if step else value
    return snapped


@inlined
def equality(residual: float) -> float:
    """An equality as a constraint that is feasible at <= 0."""
    return abs(residual) - EQUALITY_TOLERANCE


@kernel
def arcsine(x: float) -> float:
    """Compute asin by halving the angle four times and summing a series; libm's last bit varies by processor."""
    tangent = x / (1.0 + np.sqrt((1.0 - x) * (1.0 + x)))
    for _ in range(3):
        tangent /= 1.0 + np.sqrt(1.0 + tangent * tangent)
    series = 0.0
    for odd in range(17, 0, -2):
        series = 1.0 / odd - tangent * tangent * series
    return 16.0 * tangent * series

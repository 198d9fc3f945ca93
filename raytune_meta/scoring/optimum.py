"""Tells when a stated optimum has been rounded, from the runs that pile up just beside it."""

from decimal import Decimal

import numpy as np

from raytune_meta.model import ProblemInfo
from raytune_meta.scoring.ties import rounding_of
from raytune_meta.util.arrays import Floats, Ints

_LEAST_DIGITS = 3  # 0, 0.5 or 2100 is exact, and a pile beside it is a local optimum
_FARTHEST = 2e-3  # relative
_PILE_WIDTH, _LEAST_SEEDS = 0.01, 3  # so many seeds must agree to this share of their distance from the optimum


def observed_optimum(problem: ProblemInfo, values: Floats, run: Ints, precision: float) -> float | None:
    """The best of these feasible runs' values if the stated optimum is a rounding of it, and otherwise the latter."""
    stated = problem.optimum
    if stated is None or not len(values):
        return stated
    best = float(values.max() if problem.maximize else values.min())
    _, digits, exponent = Decimal(repr(float(stated))).normalize().as_tuple()
    distance, last_place = abs(best - stated), 10.0 ** int(exponent)
    beaten = (best > stated) == problem.maximize
    # A whole number that no run reaches is more likely exact, as the optimum of a discrete problem is.
    if len(digits) < _LEAST_DIGITS or (last_place >= 1 and not beaten):
        return stated
    if not max(precision, rounding_of(stated)) < distance < min(0.999 * last_place, _FARTHEST * abs(stated)):
        return stated
    pile = np.abs(values / 2 - best / 2) <= _PILE_WIDTH * distance / 2
    return best if len(np.unique(run[pile])) >= _LEAST_SEEDS else stated

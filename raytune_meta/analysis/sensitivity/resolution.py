"""Keeps estimates within what the runs can resolve: no effect below the margin, and no certainty from a few seeds."""

import numpy as np

from raytune_meta.analysis.findings import NOISE
from raytune_meta.analysis.sensitivity.cube import Estimate, ResponseCube
from raytune_meta.model import Factor

BELOW_MARGIN = "the differences are within the margin"
_OUTLIER_SHARE, _OUTLIER_SQUARES = 0.1, 12.0  # of the noise, and in its variances: 3.5 standard deviations
_MOST_LEVELS = 5  # a sampled range counts as so many


def unseen(trials: float, tail: float = 0.025) -> float:
    """The largest chance of an event that so many trials may all miss: the rule of three, exactly."""
    return float(1 - tail ** (1 / trials))


def values_of(factor: Factor) -> float:
    """How many values a factor can take."""
    if factor.levels is not None:
        return len(factor.levels)
    return factor.ends[1] - factor.ends[0] if factor.kind == "int" else np.inf


def difference(share: float, factor: Factor) -> float:
    """From best to worst value, in standard deviations, if a factor holds this share and its values act evenly."""
    return float(np.sqrt(12 * share * (1 - 2 / (values_of(factor) + 1))))


def tie_within_margin(estimate: Estimate, size: float, cube: ResponseCube) -> Estimate:
    """Withdraws the evidence for an effect whose size, in standard deviations, is within the margin."""
    if estimate.p_value < 1 and size <= cube.relative_margin:
        return estimate._replace(p_value=1.0, note=estimate.note or BELOW_MARGIN)
    return estimate


def allow_for_unseen(estimates: list[Estimate], cube: ResponseCube) -> list[Estimate]:
    """Widens the intervals that are narrower than seeds not yet run could move the estimate.

    A jackknife cannot see an outcome that no seed has shown, such as ending in another basin.
    """
    noise = next((e.value for e in estimates if e.parameter == NOISE), np.nan)
    levels = {factor.name: min(values_of(factor), _MOST_LEVELS) for factor in cube.factors}
    points = len(cube.y) * np.count_nonzero(cube.first_copies)
    widened = []
    for estimate in estimates:
        lines = max(points / max(levels.get(estimate.parameter, _MOST_LEVELS), 2), 1.0)
        step = unseen(cube.seeds) * np.sqrt(noise / lines) if noise > 1e-12 else unseen(cube.seeds * lines)
        most = np.maximum(estimate.most_share, step**2)
        if estimate.measure in ("mu_star", "sigma"):
            step *= 2 * (cube.spread.item() if len(cube.y) == 1 else 1.0)
            low, high = np.minimum(estimate.low, max(estimate.value - step, 0)), np.maximum(estimate.high, step)
        else:
            low, high = _at_least(estimate.low, estimate.high, step**2)
        widened.append(estimate._replace(low=float(low), high=float(high), most_share=float(most)))
    return widened


def allow_for_outliers(estimates: list[Estimate], cube: ResponseCube) -> list[Estimate]:
    """Drops the lower limits of shares when one run holds much of the noise, for a response that has no bounds.

    Rarer runs may then hold far more, which would leave every parameter a smaller share.
    """
    squares = np.square(cube.y - cube.y.mean(axis=2, keepdims=True))[:, cube.first_copies]
    if not squares.max() > max(_OUTLIER_SHARE, _OUTLIER_SQUARES / squares.size) * squares.sum() > 1e-12:
        return estimates
    return [
        e if e.measure != "variance_share" else e._replace(high=1.0) if e.parameter == NOISE else e._replace(low=0.0)
        for e in estimates
    ]


def _at_least(low: float, high: float, width: float) -> tuple[float, float]:
    """An interval of a share, made at least this wide."""
    if not high - low < width:
        return low, high
    start = max(min((low + high - width) / 2, 1 - width), 0.0)
    return min(start, low), max(min(start + width, 1.0), high)

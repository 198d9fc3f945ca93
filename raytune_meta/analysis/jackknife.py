"""Jackknife estimates that are free of seed noise, and their intervals.

A product of two *different* seeds' results has no noise in its expectation, however noise is shared between
configurations. Such means are held as *replicates*, arrays of shape (..., 1 + groups, 1 + seeds): entry [0, 0] uses
all the data, [g, 0] leaves out a group of sampled points, [0, s] a seed, and [g, s] both. Arithmetic on replicates
gives replicates, and their scatter gives the interval. An axis of length 1 is not resampled.
"""

import numpy as np
from scipy.special import fdtri, ndtri, stdtrit

from raytune_meta.util.arrays import Floats, Ints

Interval = tuple[float, float, float]  # the estimate, and its 95 % limits
_NO_VARIANCE = 1e-12  # of a response whose standard deviation is 1
# These two are calibrated, not derived: `benchmarks.calibration` measures the coverage that they give.
_TWO_SEED_ERROR = 0.9  # the relative standard error given to a variance that is estimated from two seeds
_POOLING_QUANTILE = 0.75  # of F; below it, the seeds' variance is put down to independent noise


def seed_mean(values: Floats) -> Floats:
    """The mean over seeds, then that without each seed: (..., seeds) -> (..., 1 + seeds)."""
    seeds = values.shape[-1]
    if seeds == 1:
        return values
    total = values.sum(axis=-1, keepdims=True)
    return np.concatenate([total / seeds, (total - values) / (seeds - 1)], axis=-1)


def cross(a: Floats, b: Floats) -> Floats:
    """Replicates of the mean product of `a` and `b` over pairs of different seeds; with one seed, their product."""
    seeds, same = a.shape[-1], a * b
    if seeds == 1:
        return same
    sum_a, sum_b, sum_same = (x.sum(axis=-1, keepdims=True) for x in (a, b, same))
    whole = (sum_a * sum_b - sum_same) / (seeds * (seeds - 1))
    if seeds == 2:  # leaving one out leaves no pair, but the other's own product varies in the same way
        return np.concatenate([whole, whole + sum_same / 2 - same], axis=-1)
    without = ((sum_a - a) * (sum_b - b) - (sum_same - same)) / ((seeds - 1) * (seeds - 2))
    return np.concatenate([whole, without], axis=-1)


def seed_variance(y: Floats) -> Floats:
    """Each point's variance over seeds: (problems, points, seeds) -> (problems, points, 1 + seeds)."""
    deviations = y - y.mean(axis=-1, keepdims=True)
    variance = seed_mean(np.square(deviations)) - cross(deviations, deviations)
    if y.shape[-1] == 2:  # the part that all points share has been seen just once
        shared = 2 * np.square(deviations[..., :1].mean(axis=-2, keepdims=True))
        variance += shared * np.array([0.0, _TWO_SEED_ERROR, -_TWO_SEED_ERROR])
    return variance


def group_starts(points: int, groups: int) -> Ints:
    """Where each group starts. Groups are consecutive, because such parts of a Sobol' sequence are evenly spread."""
    groups = min(points, groups)
    return np.arange(groups) * points // groups


def point_mean(values: Floats, groups: int) -> Floats:
    """The mean over points, then that without each group: (problems, points, any) -> (problems, 1 + groups, any)."""
    points = values.shape[1]
    starts = group_starts(points, groups)
    sums, sizes = np.add.reduceat(values, starts, axis=1), np.diff(starts, append=points)
    total = sums.sum(axis=1, keepdims=True)
    return np.concatenate([total / points, (total - sums) / (points - sizes)[:, None]], axis=1)


def ratio(part: Floats, whole: Floats) -> Floats:
    """Divides replicates, with a floor on the divisor because leaving out a seed can remove all the variance."""
    return part / np.maximum(whole, np.maximum(0.05 * whole[..., :1, :1], _NO_VARIANCE))


def uncertainty(replicates: Floats) -> tuple[float, float]:
    """The variance of the estimate in (1 + groups, 1 + seeds) replicates, and its degrees of freedom."""
    groups, seeds = replicates.shape[0] - 1, replicates.shape[1] - 1
    by_points = (groups - 1) * replicates[1:, 0].var() if groups else 0.0
    by_seeds = (seeds - 1) * replicates[0, 1:].var() if seeds else 0.0
    if not groups or not seeds:
        return by_points + by_seeds, max(groups, seeds) - 1
    # Noise that is independent between points shows on both axes. Seeds add only what they show beyond it.
    both = replicates[1:, 1:]
    cells = (groups - 1) * (seeds - 1)
    twice = cells * np.mean(np.square(both - both.mean(axis=0) - both.mean(axis=1, keepdims=True) + both.mean()))
    if by_seeds <= twice * fdtri(seeds - 1, cells, _POOLING_QUANTILE) or by_seeds < 1e-30:
        return by_points, groups - 1
    variance = by_points + by_seeds - twice
    return variance, variance**2 / (by_points**2 / (groups - 1) + (by_seeds - twice) ** 2 / (seeds - 1))


def _interval_widths(replicates: Floats, df: float) -> tuple[float, float]:
    """How many standard errors an interval extends down and up.

    Student's t, lengthened by Johnson's (1978) term for skewness on the side where rare runs could move the estimate.
    """
    t, skews = t_quantile(df), []
    for axis in replicates[1:, 0], replicates[0, 1:]:
        influence = axis.mean() - axis if len(axis) > 2 else np.zeros(1)
        if (size := np.square(influence).sum()) > 1e-30:
            skews.append((size, (influence**3).sum() / size**1.5))
    skew = max(skews, default=(0.0, 0.0))[1] * (2 * min(t, 2.5) ** 2 + 1) / 6
    return t + max(-skew, 0.0), t + max(skew, 0.0)


def t_quantile(df: float) -> float:
    return float(stdtrit(df, 0.975))


def plain_interval(replicates: Floats, most: float = np.inf) -> Interval:
    """Student's interval for a quantity from 0 to `most`."""
    variance, df = uncertainty(replicates)
    value, margin = replicates[0, 0], t_quantile(df) * np.sqrt(variance)
    inside = np.clip(value, 0, most)
    return _clipped((value, min(value, most) - margin, inside + margin), most)


def share_interval(replicates: Floats, bias: float, df: float, p_value: float = 1.0) -> Interval:
    """The interval for a share of variance that noise, with `df` degrees of freedom, would inflate by `bias`.

    Built on Fisher's scale, atanh of the root of the uncorrected share, where the scatter hardly depends on it.
    """
    variance, freedom = uncertainty(replicates)
    value = float(replicates[0, 0])
    if variance + bias < 1e-18:
        return _clipped((value, value, value), 1.0)
    error = np.sqrt(variance) / (1 + bias)
    floor = bias / (1 + bias)
    raw = float(np.clip((value + bias) / (1 + bias), 0.0, 1 - min(max(error / 2, 1e-15), 0.5)))
    centre = max(raw, floor, 1e-18)
    # A jackknife counts the variance of noise squared twice; normal theory gives the least that it can be.
    once = 1 - floor * (1 - 1 / df) / (2 * centre)
    spread = np.sqrt(once * max(error**2 / (4 * centre * (1 - centre) ** 2), floor / df))
    down, up = _interval_widths(replicates, freedom)
    limits = max(np.arctanh(np.sqrt(raw)) - down * spread, 0.0), np.arctanh(np.sqrt(centre)) + up * spread
    low, high = np.tanh(limits) ** 2 * (1 + bias) - bias
    if low <= 0 and p_value < 0.05:  # the test has more power near zero, so use Miettinen's test-based limit
        low = value * (1 - ndtri(0.025) / ndtri(max(p_value, 1e-4) / 2)) ** 2
    return _clipped((value, low, max(high, value)), 1.0)


def _clipped(interval: Interval, most: float) -> Interval:
    value, low, high = (0.0 if limit < 1e-14 else min(float(limit), most) for limit in interval)
    return value, low, high

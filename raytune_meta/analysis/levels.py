"""Estimates the mean response at each value of a factor, and tests which values are worse than the best."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from raytune_meta.analysis.binning import bin_values
from raytune_meta.analysis.cube import ResponseCube
from raytune_meta.analysis.factorial import cell_means
from raytune_meta.analysis.inference import NEGLIGIBLE, above_zero, holm, rows_above_zero, simes
from raytune_meta.analysis.jackknife import t_quantile
from raytune_meta.model import Factor
from raytune_meta.util.arrays import Floats, Ints

_BINS = 5
_MOST_LISTED = 10  # a sampled factor with more numbers than this is cut into bins


@dataclass(frozen=True)
class Levels:
    """An entry for each value or bin, in their order."""

    labels: list[str]
    position: Floats
    runs: Ints
    mean: Floats
    margin: Floats
    p_adjusted: Floats  # of being worse than the best; NaN if that cannot be tested
    best: int
    worst: int
    medians: tuple[float, float]  # of the response, at the best and at the worst


def compare_levels(cube: ResponseCube, factor: Factor, weights: Floats, sampled: bool) -> Levels | None:
    """Compares the factor's levels over the points of nonzero weight. If `sampled`, their scatter adds error."""
    weights = weights * cube.column(factor).notna().to_numpy()
    counted = weights > 0
    codes = np.zeros(len(weights), np.intp)
    most = _MOST_LISTED if sampled else np.inf
    codes[counted], labels, position = bin_values(factor, cube.column(factor)[counted], most, _BINS)
    if len(labels) < 2:
        return None
    means, rank_means = (cell_means(values, codes, weights).mean(axis=0) for values in (cube.y, cube.ranks))
    mean = means.mean(axis=1)
    best, worst = int(mean.argmin()), int(mean.argmax())

    variance, df, p_values = np.zeros(len(mean)), np.inf, np.full(len(mean), np.nan)
    runs = np.bincount(codes[counted]) * len(cube.y) * cube.seeds
    if cube.seeds > 1 and (not sampled or _seeds_disagree(cube.y[:, counted], means, runs)):
        variance, df = means.var(axis=1, ddof=1) / cube.seeds, cube.seeds - 1
        by_mean = np.clip(2 * rows_above_zero(means - means[best]), 2.0 ** (1 - runs - runs[best]), 1.0)
        p_values = simes(by_mean, _signs_above_zero(rank_means - rank_means[best]))
    if sampled:
        influences = _set_influences(cube, codes[counted], np.flatnonzero(counted), mean)
        df_points = max(np.count_nonzero(influences, axis=0).min() - 1, 1)
        by_points = above_zero(mean - mean[best], np.square(influences - influences[:, [best]]).sum(axis=0), df_points)
        p_values = np.fmax(p_values, np.minimum(2 * by_points, 1.0))
        between = np.square(influences).sum(axis=0)
        df = min(df, df_points) if variance.sum() > between.sum() else df_points
        variance = np.maximum(variance, between)
    p_values[best] = np.nan
    margin = t_quantile(df) * np.sqrt(variance) if np.isfinite(df) else np.full(len(mean), np.nan)

    if len(cube.y) == 1:
        mean, margin = cell_means(cube.response, codes, weights)[0].mean(axis=1), margin * cube.spread.item()
    at_best, at_worst = (cube.response[:, counted & (codes == level)] for level in (best, worst))
    medians = float(np.median(at_best)), float(np.median(at_worst))
    return Levels(labels, position, runs, mean, margin, holm(p_values), best, worst, medians)


def _seeds_disagree(y: Floats, means: Floats, runs: Ints) -> bool:
    """Whether the levels' differences change from seed to seed by more than independent noise would explain."""
    seeds = y.shape[2]
    noise = (y - y.mean(axis=1, keepdims=True)).var(axis=2, ddof=1).mean()
    centred = means - np.average(means, axis=0, weights=runs)
    scatter = (seeds - 1) * (runs / seeds) @ centred.var(axis=1, ddof=1)
    return bool(noise > NEGLIGIBLE**2 and chdtrc((len(means) - 1) * (seeds - 1), scatter / noise) < 0.05)


def _set_influences(cube: ResponseCube, codes: Ints, points: Ints, mean: Floats) -> Floats:
    """How far each independently drawn set of points moves each level's mean, as (sets, levels)."""
    sizes = np.bincount(codes)
    influence = (cube.y.mean(axis=(0, 2))[points] - mean[codes]) / np.sqrt(sizes * np.maximum(sizes - 1, 1))[codes]
    sets = cube.y.shape[1] // cube.slots
    influences = np.zeros((sets, len(mean)))
    np.add.at(influences, (points // cube.slots, codes), influence)
    return influences


def _signs_above_zero(differences: Floats) -> Floats:
    """For each row, the two-sided chance of so large a sum under random signs; 1 unless the sum is positive."""
    total, squares = differences.sum(axis=1), np.square(differences).sum(axis=1)
    informative = np.count_nonzero(np.abs(differences) > NEGLIGIBLE, axis=1)
    p_values = np.maximum(chdtrc(1, total**2 / np.maximum(squares, NEGLIGIBLE**2)), 2.0 ** (1 - informative))
    return np.where(total > NEGLIGIBLE, np.minimum(p_values, 1.0), 1.0)

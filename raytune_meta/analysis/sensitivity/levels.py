"""Estimates the mean response at each value of a factor, and tests which values are worse than the best."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, stdtrit

from raytune_meta.analysis.binning import bin_values
from raytune_meta.analysis.inference import NEGLIGIBLE, above_zero, holm, rows_above_zero, simes
from raytune_meta.analysis.sensitivity.cube import ResponseCube
from raytune_meta.analysis.sensitivity.factorial import cell_means
from raytune_meta.analysis.sensitivity.resolution import unseen
from raytune_meta.model import Factor
from raytune_meta.util.arrays import Flags, Floats, Ints

_BINS = 5
MOST_LISTED = 10  # a sampled factor with more numbers than this is cut into bins


class Sample(NamedTuple):
    responses: Floats  # (problems, points, seeds)
    weights: Floats  # of the points

    def share(self, low: float, high: float) -> float:
        """The weighted share of runs whose response is above `low` and at most `high`."""
        inside = (low < self.responses) & (self.responses <= high)
        return float(np.average(inside.mean(axis=(0, 2)), weights=self.weights))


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
    extremes: tuple[Sample, Sample]  # the runs at the best and at the worst


def compare_levels(cube: ResponseCube, factor: Factor, weights: Floats, sampled: bool) -> Levels | None:
    """Compares the factor's levels over the points of nonzero weight. If `sampled`, their scatter adds error."""
    weights = weights * cube.column(factor).notna().to_numpy()
    counted = weights > 0
    codes = np.zeros(len(weights), np.intp)
    most = MOST_LISTED if sampled else np.inf
    codes[counted], labels, position = bin_values(factor, cube.column(factor)[counted], most, _BINS)
    if len(labels) < 2:
        return None
    means, rank_means = (cell_means(values, codes, weights).mean(axis=0) for values in (cube.y, cube.ranks))
    mean = means.mean(axis=1)
    best, worst = int(mean.argmin()), int(mean.argmax())

    drawn = np.bincount(codes[counted]) * len(cube.y) * cube.seeds
    first = ~pd.Index(cube.configuration[counted]).duplicated()
    runs = np.bincount(codes[counted][first]) * len(cube.y) * cube.seeds
    variance, df, p_values = np.zeros(len(mean)), np.full(len(mean), cube.seeds - 1.0), np.full(len(mean), np.nan)
    if cube.seeds > 1:
        variance = means.var(axis=1, ddof=1) / cube.seeds
        if not sampled or (drawn > 2 * runs).any() or _seeds_disagree(cube.y[:, counted], means, drawn):
            by_mean = np.clip(2 * rows_above_zero(means - means[best]), 2.0 ** (1 - runs - runs[best]), 1.0)
            p_values = simes(by_mean, _signs_above_zero(rank_means - rank_means[best]))
    if sampled:
        influences, df_points = _set_influences(cube, codes[counted], np.flatnonzero(counted), mean)
        repeated = _noise_of_copies(cube, codes[counted], counted, mean)
        of_gaps = np.square(influences - influences[:, [best]]).sum(axis=0) + repeated + repeated[best]
        p_values = np.fmax(p_values, np.minimum(2 * above_zero(mean - mean[best], of_gaps, df_points), 1.0))
        between = np.square(influences).sum(axis=0) + repeated
        # Independent noise shows in the points' scatter, with more degrees of freedom; what a seed shares does not.
        shared = chdtrc(df, df * variance / np.maximum(between, NEGLIGIBLE**2)) < 0.25
        variance, df = np.where(shared, variance, between), np.where(shared, np.minimum(df, df_points), df_points)
    p_values[mean - mean[best] <= cube.relative_margin] = np.nan if np.isnan(p_values).all() else 1.0
    p_values[best] = np.nan
    margin = np.maximum(stdtrit(df, 0.975) * np.sqrt(variance), _unseen_shift(cube, means, runs))
    margin[margin < NEGLIGIBLE] = np.nan  # nothing varied, so nothing gives the interval a size

    if len(cube.y) == 1:
        mean, margin = cell_means(cube.response, codes, weights)[0].mean(axis=1), margin * cube.spread.item()
    at_best, at_worst = (counted & (codes == level) for level in (best, worst))
    extremes = (
        Sample(cube.response[:, at_best], weights[at_best]),
        Sample(cube.response[:, at_worst], weights[at_worst]),
    )
    return Levels(labels, position, runs, mean, margin, holm(p_values), best, worst, extremes)


def _unseen_shift(cube: ResponseCube, means: Floats, runs: Ints) -> Floats:
    """How far each level's mean could move through outcomes that its seeds have not shown, but others' have."""
    if cube.seeds == 1:
        return np.zeros(len(runs))
    noise = float(cube.y.var(axis=2, ddof=1).mean())
    scatter = np.sqrt(noise) if noise > NEGLIGIBLE**2 else cube.y.std()
    farthest = (np.abs(means - np.median(means, axis=1, keepdims=True)) * np.sqrt(runs / cube.seeds)[:, None]).max()
    return unseen(cube.seeds) * max(scatter, farthest) * np.sqrt(cube.seeds / runs)


def _noise_of_copies(cube: ResponseCube, codes: Ints, counted: Flags, mean: Floats) -> Floats:
    """The variance that one run adds to a level's mean by standing for all the copies of its point."""
    if cube.seeds > 1:
        return np.zeros(len(mean))
    copies = cube.copies[counted]
    scatter = np.average(np.square(cube.y.mean(axis=(0, 2))[counted] - mean[codes]), weights=1 / copies)
    return scatter * np.bincount(codes, copies - 1) / np.square(np.bincount(codes))


def _seeds_disagree(y: Floats, means: Floats, runs: Ints) -> bool:
    """Whether the levels' differences change from seed to seed by more than independent noise would explain."""
    seeds = y.shape[2]
    noise = (y - y.mean(axis=1, keepdims=True)).var(axis=2, ddof=1).mean()
    centred = means - np.average(means, axis=0, weights=runs)
    scatter = (seeds - 1) * (runs / seeds) @ centred.var(axis=1, ddof=1)
    return bool(noise > NEGLIGIBLE**2 and chdtrc((len(means) - 1) * (seeds - 1), scatter / noise) < 0.05)


def _set_influences(cube: ResponseCube, codes: Ints, points: Ints, mean: Floats) -> tuple[Floats, int]:
    """How far each set of points moves each level's mean, as (sets, levels); and the degrees of freedom."""
    sizes = np.bincount(codes)
    influence = (cube.y.mean(axis=(0, 2))[points] - mean[codes]) / np.sqrt(sizes * np.maximum(sizes - 1, 1))[codes]
    sets = cube.y.shape[1] // cube.slots
    influences = np.zeros((sets, len(mean)))
    np.add.at(influences, (points // cube.slots, codes), influence)
    members = np.bincount(np.unique(points // cube.slots * len(mean) + codes) % len(mean))
    return influences, max(int(members.min()) - 1, 1)


def _signs_above_zero(differences: Floats) -> Floats:
    """For each row, the two-sided chance of so large a sum under random signs; 1 unless the sum is positive."""
    total, squares = differences.sum(axis=1), np.square(differences).sum(axis=1)
    informative = np.count_nonzero(np.abs(differences) > NEGLIGIBLE, axis=1)
    p_values = np.maximum(chdtrc(1, total**2 / np.maximum(squares, NEGLIGIBLE**2)), 2.0 ** (1 - informative))
    return np.where(total > NEGLIGIBLE, np.minimum(p_values, 1.0), 1.0)

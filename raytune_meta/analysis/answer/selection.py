"""Picks the best of several configurations that met the same seeds, and says how sure that is.

Hsu's (1984) multiple comparisons with the best, by paired t tests and Bonferroni's correction. Arrays are
(configurations, seeds), lower being better.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from raytune_meta.util.arrays import Flags, Floats

# The first two are calibrated by `benchmarks.calibration.recommendation`.
_PRIOR_SEEDS = 4  # the weight of the other configurations' scatter
_REPEATED = 0.4  # a share of runs
_MOST_FOR_BONFERRONI = 40


class Gaps(NamedTuple):
    """How far each configuration's mean lies behind that of a chosen one. With one seed, errors are NaN."""

    mean: Floats
    error: Floats  # the standard error
    df: Floats
    noise: float  # the standard deviation of one run, among the configurations that come near the chosen one

    def reach(self, tail: float) -> Floats:
        """The distance from each mean to the limit that the truth passes with this chance."""
        distinct, index = np.unique(self.df, return_inverse=True)
        with np.errstate(over="ignore"):
            return np.minimum(-stdtrit(distinct, tail)[index] * self.error, 1e308)

    def worse(self, significance: float, candidates: int = 0) -> Flags:
        """Which are significantly worse. The data chose, so every ordered pair of the candidates counts as a test.

        Among very many, hardly any test would survive that. Benjamini and Hochberg's step-up rule then takes its
        place: it still seldom calls the true best worse, or any at all if all are equal.
        """
        count = max(candidates, len(self.mean), 2)
        level = significance / (count * (count - 1))
        if len(self.mean) > _MOST_FOR_BONFERRONI:
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                p_values = np.sort(stdtr(self.df, -self.mean / self.error))
            passing = np.flatnonzero(p_values <= level * np.arange(1, len(p_values) + 1))
            level *= 1 + passing.max(initial=0)
        return self.mean > self.reach(level)

    def leads(self, significance: float) -> Floats:
        """By how much each could be better than the chosen one. For the true best, this fails with the given chance."""
        return self.reach(significance / max(len(self.mean) - 1, 1)) - self.mean


def gaps_behind(scores: Floats, chosen: int) -> Gaps:
    """Compares every configuration with the chosen one, seed by seed.

    A few runs of an optimiser often hide its scatter, as when all five happen to find the same basin. So a variance
    is raised towards that of the configurations whose runs overlap the chosen one's, and a further seed is imagined
    on which the two are independent or, where results repeat, end in different basins (as Agresti and Min 2005 do for
    two outcomes).
    """
    count, seeds = scores.shape
    unit = float(np.abs(scores - scores[chosen, 0]).max()) or 1.0  # so that squares neither overflow nor vanish
    scores = (scores - scores[chosen, 0]) / unit
    differences = scores - scores[chosen]
    mean = differences.mean(axis=1)
    if seeds < 2:
        return Gaps(unit * mean, np.full(count, np.nan), np.ones(count), np.nan)

    own = differences.var(axis=1, ddof=1)
    repeats = repeats_results(scores)
    same = ~differences.any(axis=1)
    near = ~same & (scores.min(axis=1) <= scores[chosen].max())
    prior = float(own[near].mean()) if near.any() else 0.0
    borrowed = min(_PRIOR_SEEDS, (seeds - 1) * max(int(near.sum()) - 1, 0))
    variance = np.maximum(own, ((seeds - 1) * own + borrowed * prior) / (seeds - 1 + borrowed))
    df = seeds - 1 + borrowed * np.round(np.minimum(prior / np.maximum(own, 1e-300), 1.0), 1)

    spans = np.ptp(scores, axis=1)
    jump = np.maximum(spans, spans[chosen])
    jump = np.where(jump > 0, jump, np.where(same, spans.max(), np.abs(mean)))
    scatter = scores.var(axis=1, ddof=1)
    imagined = np.where(repeats | repeats[chosen], jump**2, scatter + scatter[chosen])
    variance = np.maximum(variance, ((seeds - 1) * own + imagined) / seeds)
    variance[same & ~repeats] = 0.0  # results that differ from seed to seed do not agree by luck
    variance[chosen] = 0.0

    near[chosen] = True
    noise = np.sqrt(max(scatter[near].mean(), variance[same].max()))
    return Gaps(unit * mean, unit * np.sqrt(variance / seeds), df, unit * float(noise))


def gain_interval(gaps: Gaps, other: int, candidates: int, miss: float) -> tuple[float, float, float]:
    """The chosen configuration's gain over another, and an interval that misses the truth with this chance.

    The best of many owes part of its lead to luck. So the lower limit holds for all the `candidates` at once.
    """
    gain = gaps.mean[other]
    low, high = gain - gaps.reach(miss / 2 / max(candidates, 1))[other], gain + gaps.reach(miss / 2)[other]
    return float(gain), float(low), float(high)


def repeats_results(scores: Floats) -> Flags:
    """Whether many of a configuration's runs gave a result that another of them gave too, as when they share basins."""
    equal = np.diff(np.sort(scores, axis=1), axis=1) == 0
    shared = np.pad(equal, ((0, 0), (1, 0))) | np.pad(equal, ((0, 0), (0, 1)))
    return np.asarray(shared.mean(axis=1) >= _REPEATED)

"""The classical rank tests. They are here because importing scipy.stats takes longer than a whole analysis."""

import numpy as np
from scipy.special import chdtrc, ndtr

from raytune_meta.util.arrays import Floats, midranks

_MOST_EXACT = 50


def friedman(ranks: Floats) -> tuple[float, float]:
    """Friedman's statistic, corrected for ties, and its p-value, from (problems, contenders) ranks."""
    contenders = ranks.shape[1]
    centred = ranks - (contenders + 1) / 2
    if not centred.any():
        return 0.0, 1.0
    statistic = (contenders - 1) * np.square(centred.sum(axis=0)).sum() / np.square(centred).sum()
    return float(statistic), float(chdtrc(contenders - 1, statistic))


def signed_rank(differences: Floats) -> tuple[float, float]:
    """Wilcoxon's statistic and two-sided p-value. Zeros are dropped; exact, ties included, for up to 50 others."""
    differences = differences[differences != 0]
    ranks = midranks(np.abs(differences))
    statistic = float(min(ranks[differences > 0].sum(), ranks[differences < 0].sum()))
    if len(ranks) > _MOST_EXACT:
        return statistic, float(2 * ndtr((statistic - ranks.sum() / 2) / np.sqrt(np.square(ranks).sum() / 4)))
    chances = np.zeros(int(2 * statistic) + 1)  # of each sum of doubled ranks, up to the one seen
    chances[0] = 1.0
    for step in (2 * ranks).astype(int):
        chances[step:] += chances[:-step].copy()
        chances /= 2
    return statistic, min(2 * float(chances.sum()), 1.0)


def rank_sum(first: Floats, second: Floats) -> tuple[float, float]:
    """Vargha and Delaney's A, the chance that `first` is lower, and the rank-sum test's two-sided p-value.

    The normal approximation, corrected for ties and continuity, which is what papers print.
    """
    m, n = len(first), len(second)
    ranks = midranks(np.concatenate([first, second]))
    wins = ranks[m:].sum() - n * (n + 1) / 2
    variance = m * n * ranks.var() / (m + n - 1)
    p_value = 2 * ndtr(-(abs(wins - m * n / 2) - 0.5) / np.sqrt(variance)) if variance else 1.0
    return float(wins / (m * n)), min(float(p_value), 1.0)


def critical_difference(contenders: int, problems: int, significance: float) -> float:
    """Nemenyi's critical difference between mean ranks, from the distribution of a normal sample's range."""
    z, step = np.linspace(-8, 8, 321, retstep=True)
    density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    low, high = 0.0, 16.0
    for _ in range(40):
        width = (low + high) / 2
        within = contenders * step * (density * (ndtr(z + width) - ndtr(z)) ** (contenders - 1)).sum()
        low, high = (width, high) if within < 1 - significance else (low, width)
    return float(high * np.sqrt(contenders * (contenders + 1) / (12 * problems)))

"""Significance tests with seeds as repeated measures, and the correction for multiple tests.

A *contrast* has a column for each seed, and expectation zero in every row if there is no effect. Seeds are
independent; the rows of one seed need not be, which is how shared seeds are allowed for.
"""

import numpy as np
from scipy.special import chdtrc, fdtrc, stdtr

from raytune_meta.util.arrays import Floats

NEGLIGIBLE = 1e-9  # in standard deviations of the response: what rounding leaves of an exact zero
_AGREED = 0.02  # a p-value that three seeds can reach


def holm(p_values: Floats, family: int | None = None) -> Floats:
    """Holm's (1979) adjusted p-values. NaN is skipped; `family` is the number of tests, if some are not given."""
    tested = np.flatnonzero(~np.isnan(p_values))
    order = tested[np.argsort(p_values[tested], kind="stable")]
    adjusted = np.full(len(p_values), np.nan)
    remaining = (family or len(order)) - np.arange(len(order))
    adjusted[order] = np.minimum(np.maximum.accumulate(p_values[order] * remaining), 1.0)
    return adjusted


def simes(first: Floats | float, second: Floats | float) -> Floats:
    """Simes's (1986) p-value for two tests of one hypothesis."""
    return np.minimum(2 * np.minimum(first, second), np.maximum(first, second))


def mean_test(contrast: Floats, most_df: float, rows: int = 0) -> float:
    """The F test of repeated measures, with Huynh and Feldt's degrees of freedom as Lecoutre (1991) corrected them.

    `rows` is how many rows the contrast stands for, if it is a shorter one with the same products of seeds.
    """
    contrast = contrast.reshape(-1, contrast.shape[-1])
    seeds = contrast.shape[1]
    mean = contrast.mean(axis=1, keepdims=True)
    if np.abs(mean).max() < NEGLIGIBLE:
        return 1.0
    # Runs that end in one of two places can agree exactly by luck, though never with less chance than this.
    least_p = 2.0 ** (1 - seeds * max(int(np.count_nonzero(np.abs(mean) >= NEGLIGIBLE)), rows, 2))
    residual = contrast - mean
    scatter = np.square(residual).sum()
    if scatter < NEGLIGIBLE**2 * np.square(mean).sum():
        return least_p
    box = scatter**2 / _squared_gram(residual)
    room = seeds - 1 - box
    df = np.clip((seeds * box - 2) / room, 1, most_df) if room > 1e-9 else most_df
    ratio = seeds * np.square(mean).sum() / (scatter / (seeds - 1))
    p_value = max(float(fdtrc(df, df * (seeds - 1), ratio)), least_p)
    # Few seeds cannot show how strongly rows are correlated, so they must also agree on the size of the pattern found.
    if 2 < seeds < most_df and (p_pattern := _pattern_test(contrast)) > _AGREED:
        return max(p_value, p_pattern)
    return p_value


def sign_flip_test(contrast: Floats) -> float:
    """The p-value of a sign-flip permutation test over seeds, approximated by a chi-squared of equal moments.

    Made for contrasts of ranks, where a few extreme runs cannot hide an effect as they can from `mean_test`.
    """
    contrast = contrast.reshape(-1, contrast.shape[-1])
    lengths = np.square(contrast).sum(axis=0)
    informative = np.count_nonzero(lengths > NEGLIGIBLE**2)
    agreement = _squared_gram(contrast) - np.square(lengths).sum()
    if informative < 2 or agreement <= NEGLIGIBLE * lengths.sum() ** 2:
        return 1.0
    df = lengths.sum() ** 2 / agreement
    p_value = chdtrc(df, df * np.square(contrast.sum(axis=1)).sum() / lengths.sum())
    return max(float(p_value), 2.0 ** (1 - informative))


def effect_test(contrast: Floats, of_ranks: Floats, most_df: float) -> float:
    return float(simes(mean_test(contrast, most_df), sign_flip_test(of_ranks)))


def above_zero(mean: Floats, variance: Floats, df: float) -> Floats:
    """One-sided p-values of Student's t, for estimates with these variances."""
    t = mean / np.sqrt(np.maximum(variance, NEGLIGIBLE**4))
    return np.where(mean > NEGLIGIBLE, stdtr(df, -t), 1.0)


def rows_above_zero(samples: Floats) -> Floats:
    """The one-sided t test of each row of independent samples."""
    size = samples.shape[-1]
    return above_zero(samples.mean(axis=-1), samples.var(axis=-1, ddof=1) / size, size - 1)


def _pattern_test(contrast: Floats) -> float:
    """Student's test of how strongly each seed shows the mean pattern of the others."""
    seeds, total = contrast.shape[1], contrast.sum(axis=1)
    shown = (total @ contrast - np.square(contrast).sum(axis=0)) / (seeds - 1)
    scatter = shown.var(ddof=1) * ((seeds - 1) / (seeds - 2)) ** 2 / np.square(total / seeds).sum()
    return float(fdtrc(1, seeds - 1, seeds * max(shown.mean(), 0.0) / max(scatter, NEGLIGIBLE**4)))


def _squared_gram(matrix: Floats) -> float:
    gram = matrix.T @ matrix if matrix.shape[1] <= matrix.shape[0] else matrix @ matrix.T
    return float(np.square(gram).sum())

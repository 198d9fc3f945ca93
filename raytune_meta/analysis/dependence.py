"""Tests whether the mean response depends on a factor in any way, by itself or through interactions.

A surrogate without the factor leaves residuals. If the factor acts, these agree between points that are close both in
it and in the others. The statistic is that agreement, a quadratic form. The surrogate need not be right: a poor one
costs power, not errors, since the design draws the factor independently of the others.
"""

import numpy as np
from scipy.special import chdtrc

from raytune_meta.analysis.cube import ResponseCube
from raytune_meta.analysis.inference import mean_test
from raytune_meta.analysis.surrogate import Surrogate
from raytune_meta.util.arrays import Floats

_CLOSE = 0.3  # of the factor's range; fixed, since a width learnt from these runs would favour what is tested


def dependence_test(surrogate: Surrogate, cube: ResponseCube, factors: list[int], share: float) -> float:
    """The p-value for the first of `factors`; the rest are active only at some of its values.

    `share` is its estimated part of the variance of the points' means, which becomes noise without it.
    """
    owners, y = surrogate.space.owners, cube.y[0] - cube.y[0].mean(axis=0)
    active = np.flatnonzero(cube.column(cube.factors[factors[0]]).notna())
    if len(active) < 8:
        return 1.0
    others = surrogate.covariance.within(surrogate.coordinates * ~np.isin(owners, factors))[0]
    inverse = surrogate.inverse_of(others, surrogate.nugget + share)
    weights = inverse @ y
    scale = float(y.mean(axis=1) @ weights.mean(axis=1)) / len(y)
    inverse, others, weights = inverse[np.ix_(active, active)], others[np.ix_(active, active)], weights[active]

    own = surrogate.coordinates[np.ix_(active, owners == factors[0])]
    lengths = np.square(own).sum(axis=1)
    close = np.exp((2 * own @ own.T - lengths - lengths[:, None]) / (2 * _CLOSE**2))
    form = others * (close - close.mean(axis=0) - close.mean(axis=1, keepdims=True) + close.mean())
    residuals = weights.mean(axis=1)

    # Each of three nulls has a blind spot, so all must be rejected.
    # Random signs allow for uneven noise and outliers, but not for the evenness of a Sobol' sequence.
    products = form * np.outer(residuals, residuals)
    np.fill_diagonal(products, 0.0)
    by_signs = _tail(products.sum(), products)
    # The surrogate's own law allows for where the points lie.
    spread = scale * inverse @ form
    by_model = _tail(residuals @ form @ residuals - spread.trace(), spread)
    if cube.seeds == 1 or max(by_signs, by_model) > 0.2:
        return max(by_signs, by_model)
    # Neither allows for a pattern that each seed has of its own.
    sizes, directions = np.linalg.eigh(weights.T @ form @ weights)
    contrast = (directions * np.sqrt(np.maximum(sizes, 0.0))).T  # stands for a row for each point: same products
    df = max(spread.trace() ** 2 / np.vdot(spread, spread.T), 1.0)
    return max(by_signs, by_model, mean_test(contrast, df, rows=len(active)))


def _tail(excess: float, matrix: Floats) -> float:
    """The chance that a quadratic form in standard normals exceeds its mean by this, from its first three moments."""
    variance, third = 2 * np.vdot(matrix, matrix.T), 8 * np.vdot(matrix @ matrix, matrix.T)
    if variance < 1e-30:
        return 1.0
    df = 8 / max(third / variance**1.5, 0.1) ** 2
    return float(chdtrc(df, max(df + excess * np.sqrt(2 * df / variance), 0.0)))

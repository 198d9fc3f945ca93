"""Tests whether the mean response depends on a factor in any way, by itself or through interactions.

A surrogate without the factor leaves residuals. If the factor acts, these agree between points that are close both in
it and in the others. The statistic is that agreement, a quadratic form. The surrogate need not be right: a poor one
costs power, not errors, since the design draws the factor independently of the others.
"""

import numpy as np
from scipy.special import chdtrc

from raytune_meta.analysis.inference import mean_test
from raytune_meta.analysis.sensitivity.cube import ResponseCube
from raytune_meta.analysis.surrogate import Process, Surrogate
from raytune_meta.util.arrays import Floats

_LEAST_ACTIVE, _MOST_PARTNERS = 4, 3
_TYPICAL_LOG = np.log(0.4)  # of the closeness in the other factors
_CLOSE = 0.2  # of the factor's range; fixed, since a width learnt from these runs would favour what is tested


def dependence_test(surrogate: Surrogate, cube: ResponseCube, factors: list[int], share: float) -> tuple[float, Floats]:
    """The p-value for the first of `factors`, and the residuals without it, as (points, seeds).

    The rest of `factors` are active only at some of its values. `share` is its estimated part of the variance of the
    points' means, which becomes noise without it.
    """
    owners, y = surrogate.space.owners, cube.y[0] - cube.y[0].mean(axis=0)
    is_active = cube.column(cube.factors[factors[0]]).notna().to_numpy()
    residuals, gram = y.copy(), np.zeros((cube.seeds, cube.seeds))
    agreements, spreads = [], []
    for held, process in surrogate.halves:
        others = process.correlation(surrogate.coordinates * ~np.isin(owners, factors))
        inverse = process.inverse(others, share)
        weights = inverse @ y
        residuals[held] = (weights / inverse.diagonal()[:, None])[held]
        if len(active := held[is_active[held]]) < _LEAST_ACTIVE:
            continue
        block, means = np.ix_(active, active), weights[active].mean(axis=1)
        own, *partners = (
            _closeness(surrogate.coordinates[np.ix_(active, owners == j)])
            for j in (factors[0], *_partners(process, factors))
        )
        # Close in all the others shows any interaction; close in one at a time shows a pair's from fewer points.
        in_one = sum(partners, np.zeros_like(own))
        form = own * (_of_unit_size(_sharpened(others[block])) + _of_unit_size(in_one))
        agreements.append(form * np.outer(means, means) * (1 - np.eye(len(active))))
        scale = np.mean(np.square(means) / inverse.diagonal()[active])
        spreads.append(scale * inverse[block] @ form)
        gram += weights[active].T @ form @ weights[active]
    if not spreads:
        return 1.0, residuals

    # Each of three nulls has a blind spot, so all must be rejected.
    # Random signs allow for uneven noise and outliers, but not for the evenness of a Sobol' sequence.
    by_signs = _tail(sum(block.sum() for block in agreements), agreements)
    # The surrogate's own law allows for where the points lie.
    expected = sum(block.trace() for block in spreads)
    p_value = max(by_signs, _tail(gram.mean() - expected, spreads))
    if cube.seeds == 1 or p_value > 0.2:
        return p_value, residuals
    # Neither allows for a pattern that each seed has of its own.
    sizes, directions = np.linalg.eigh(gram)
    contrast = (directions * np.sqrt(np.maximum(sizes, 0.0))).T  # stands for a row for each point: same products
    df = max(expected**2 / sum(np.vdot(block, block.T) for block in spreads), 1.0)
    return max(p_value, mean_test(contrast, df, rows=int(is_active.sum()))), residuals


def _partners(process: Process, left_out: list[int]) -> list[int]:
    """The other factors along which the response changes fastest."""
    lengths = process.covariance.length_scales
    return [j for j in np.argsort(lengths, kind="stable").tolist() if j not in left_out][:_MOST_PARTNERS]


def _of_unit_size(closeness: Floats) -> Floats:
    between_points = np.square(closeness).sum() - np.square(closeness.diagonal()).sum()
    return closeness / np.sqrt(max(between_points, 1.0))


def _sharpened(correlation: Floats) -> Floats:
    """A power of it under which most pairs of points are not close: a smooth interaction has long length scales."""
    return correlation ** np.clip(np.ceil(_TYPICAL_LOG / min(np.log(np.median(correlation)), -1e-9)), 1, 1000)


def _closeness(coordinates: Floats) -> Floats:
    """How much closer in one factor each pair of points lies than pairs do on average."""
    lengths = np.square(coordinates).sum(axis=1)
    close = np.exp((2 * coordinates @ coordinates.T - lengths - lengths[:, None]) / (2 * _CLOSE**2))
    return close - close.mean(axis=0) - close.mean(axis=1, keepdims=True) + close.mean()


def _tail(excess: float, blocks: list[Floats]) -> float:
    """The chance that a quadratic form in standard normals exceeds its mean by this, from its first three moments."""
    variance = 2 * sum(np.vdot(block, block.T) for block in blocks)
    third = 8 * sum(np.vdot(block @ block, block.T) for block in blocks)
    if variance < 1e-30:
        return 1.0
    df = 8 / max(third / variance**1.5, 0.1) ** 2
    return float(chdtrc(df, max(df + excess * np.sqrt(2 * df / variance), 0.0)))

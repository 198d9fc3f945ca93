"""Estimates shares of variance in random, Latin hypercube and Sobol' samples, by an additive fit of smooth curves."""

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from raytune_meta.analysis.binning import positions
from raytune_meta.analysis.inference import NEGLIGIBLE, mean_test, simes
from raytune_meta.analysis.jackknife import cross, group_starts, point_mean, ratio, seed_variance
from raytune_meta.analysis.sensitivity.cube import Estimate, ResponseCube, noise_estimate, variance_interval
from raytune_meta.model import Factor
from raytune_meta.util.arrays import Floats, Ints

_GROUPS = 32
_MOST_TERMS = 12  # cosines for each factor: they hold 96 % of a sharp step's variance, and more of anything smoother
_POINTS_PER_TERM = 4
_SPARE_POINTS = 4
_MOST_POINTS = 2**16  # enough to fix a share to about 0.5 %; bounds the fit's memory


def additive_estimates(cube: ResponseCube) -> list[Estimate]:
    """Each factor's main effect. What the curves leave unexplained, beyond noise, is interaction."""
    cube = cube.take(np.arange(min(len(cube.points), _MOST_POINTS)))
    problems, points, seeds = cube.y.shape
    terms = int(np.clip(points // (_POINTS_PER_TERM * len(cube.factors)), 1, _MOST_TERMS))
    bases = {factor.name: _basis(factor, cube.column(factor), terms) for factor in cube.factors}
    bases = {name: basis for name, basis in bases.items() if basis.shape[1]}
    design = np.column_stack([np.ones(points), *bases.values()])
    if not bases or points < design.shape[1] + _SPARE_POINTS:
        return []

    # Least squares on all points, then without each group of them.
    starts = group_starts(points, _GROUPS)
    parts = list(zip(np.split(design, starts[1:]), np.split(cube.y, starts[1:], axis=1), strict=True))
    inverse = np.linalg.pinv(_leave_out(np.stack([x.T @ x for x, _ in parts])), 1e-10, hermitian=True)
    moments = _leave_out(np.stack([x.T @ y for x, y in parts])).swapaxes(0, 1)  # (problems, 1 + groups, terms, seeds)
    coefficients = inverse @ moments
    sizes = _leave_out(np.diff(starts, append=points))[:, None]
    squares = point_mean(cross(cube.y, cube.y), _GROUPS) * sizes
    unexplained = (squares - cross(coefficients, moments).sum(axis=2)) / (sizes - design.shape[1])

    edges = np.cumsum([1, *(basis.shape[1] for basis in bases.values())])
    blocks = {name: slice(edges[j], edges[j + 1]) for j, name in enumerate(bases)}
    inflation = {name: np.einsum("gii->g", inverse[:, block, block])[:, None] for name, block in blocks.items()}
    variances = {
        name: cross(coefficients[:, :, block], coefficients[:, :, block]).sum(axis=2) - inflation[name] * unexplained
        for name, block in blocks.items()
    }
    noise = point_mean(seed_variance(cube.y), _GROUPS)
    total = sum(variances.values()) + unexplained + noise

    projection = inverse[0] @ design.T
    estimates = []
    for name, block in blocks.items():
        fitted = coefficients[:, 0, block]
        bias = np.maximum(inflation[name][0] * unexplained[:, 0, 0], 0.0)
        bias += fitted.var(axis=2, ddof=1).sum(axis=1) / seeds if seeds > 1 else 0.0
        tests = [_main_effect_test(values, design, projection, block, cube.copies) for values in (cube.y, cube.ranks)]
        share = ratio(variances[name], total).mean(axis=0)
        interval = variance_interval(share, bias, total, problems * fitted.shape[1], tests[0])
        estimates.append(Estimate(name, "variance_share", *interval, float(simes(*tests))))
    return [*estimates, noise_estimate(noise, total, cube.y)]


def _leave_out(parts: np.ndarray) -> np.ndarray:
    total = parts.sum(axis=0, keepdims=True)
    return np.concatenate([total, total - parts])


def _basis(factor: Factor, column: pd.Series, terms: int) -> Floats:
    """Functions of the factor that are uncorrelated, with mean 0 and variance 1 over its range."""
    unit = positions(factor, column)
    active = ~np.isnan(unit)
    if len(np.unique(unit[active])) < 2:
        return np.empty((len(unit), 0))
    if factor.kind == "categorical" and factor.levels is not None:
        terms = len(factor.levels) - 1
    mean, whitening = _whitening(factor, terms)
    basis = np.zeros((len(unit), whitening.shape[1]))
    basis[active] = (_curves(unit[active], terms) - mean) @ whitening / np.sqrt(active.mean())
    return basis


def _curves(unit: Floats, terms: int) -> Floats:
    """A straight line, then cosines of rising frequency."""
    return np.column_stack([unit, np.cos(np.pi * np.outer(unit, np.arange(2, terms + 1)))])


def _whitening(factor: Factor, terms: int) -> tuple[Floats, Floats]:
    size = 512 if factor.levels is None else len(factor.levels)
    curves = _curves(positions(factor, pd.Series([factor.at((i + 0.5) / size) for i in range(size)])), terms)
    variances, directions = np.linalg.eigh(np.atleast_2d(np.cov(curves.T, bias=True)))
    kept = variances > 1e-9  # a factor with few values has fewer curves
    return curves.mean(axis=0), directions[:, kept] / np.sqrt(variances[kept])


def _main_effect_test(y: Floats, design: Floats, projection: Floats, block: slice, copies: Ints) -> float:
    """The p-value of a main effect: the larger of those against the scatter of points and of seeds."""
    problems, points, seeds = y.shape
    strengths, directions = np.linalg.eigh(projection[block] @ projection[block].T)
    kept = strengths > 1e-10 * strengths.max()
    axes = (directions[:, kept] / np.sqrt(strengths[kept])).T @ projection[block]  # orthonormal rows
    contrast = axes @ y
    signal = np.square(contrast.mean(axis=2)).sum()
    if signal < points * NEGLIGIBLE**2:
        return 1.0
    means = y.mean(axis=2)
    leverage = np.einsum("ct,tc->c", design, projection)
    residuals = (means - means @ projection.T @ design.T) / np.sqrt(np.maximum(1 - leverage, 0.01))
    squares = np.square(residuals).sum(axis=0)
    if seeds == 1 and copies.max() > 1:  # the copies of a point share one run's noise, which the fit may absorb
        squares = np.where(copies > 1, copies * np.maximum(squares, np.average(squares, weights=1 / copies)), squares)
    # Box's approximation, with a sandwich variance since interactions scatter some points more than others.
    scatter = (axes * squares) @ axes.T
    by_points = 0.0
    if np.trace(scatter) > NEGLIGIBLE**2 * signal:
        df = np.trace(scatter) ** 2 / np.square(scatter).sum() * _independent_problems(residuals, design.shape[1])
        by_points = fdtrc(df, df / len(axes) * (points - design.shape[1]), signal / np.trace(scatter))
    return float(max(by_points, mean_test(contrast, problems * len(axes)) if seeds > 1 else 0.0))


def _independent_problems(residuals: Floats, fitted: int) -> float:
    """The effective number of problems: they share their points, so correlated ones count as fewer."""
    gram = residuals @ residuals.T
    by_chance = (np.trace(gram) ** 2 - np.square(np.diag(gram)).sum()) / (residuals.shape[1] - fitted)
    return float(np.trace(gram) ** 2 / max(np.square(gram).sum() - by_chance, np.square(np.diag(gram)).sum()))

"""A Gaussian process of the mean response, over the tuner's coordinates and with its covariance function.

Rasmussen and Williams (2006), "Gaussian processes for machine learning": the marginal likelihood's gradient is their
Eq. 5.9, and the leave-one-out residuals their Eq. 5.12.
"""

import dataclasses
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import lapack

from raytune_meta.analysis.binning import positions
from raytune_meta.designs.tune.covariance import Covariance
from raytune_meta.designs.tune.space import Space
from raytune_meta.model import Factor
from raytune_meta.util.arrays import Flags, Floats, Ints

MOST_POINTS = 1024  # that a surrogate is conditioned on; the time grows with their cube
_MOST_TO_LEARN = 400  # of them, from which the hyperparameters are learnt
_STEPS = 30
_PRIOR, _PRIOR_SPREAD = np.log([1.0, 0.3]), np.array([1.5, 2.0])  # of the signal's and the noise's variance
_LEAST_NOISE = np.log(1e-5)  # keeps the covariance well conditioned when runs repeat exactly
_LENGTH_SPREAD = 1.3  # wider than the tuner's prior, so that a parameter without effect can drop out
_FREELY_SHEARED = 4  # factors; with more, their many shears are held closer to 0, or they would fit noise
_SHORT = 0.2  # a length scale, in widths of the range
_LEVEL = 1.0  # the variance of the unknown overall level


class Process(NamedTuple):
    """The hyperparameters, for a response of variance 1."""

    covariance: Covariance
    signal: float
    nugget: float

    def correlation(self, coordinates: Floats) -> Floats:
        return self.covariance.within(coordinates)[0]

    def inverse(self, correlation: Floats, more_noise: float = 0.0) -> Floats:
        """The inverse of the covariance of responses that have these correlations."""
        return _invert(self.signal * correlation + _LEVEL + (self.nugget + more_noise) * np.eye(len(correlation)))[0]


class Surrogate:
    """Predicts the mean response at any configuration.

    `points` has a column `params_NAME` for each factor, missing where it is inactive, and a row for each distinct
    configuration. `response` has each one's mean. Only the first `most` are used, so put them in the design's order,
    in which any start is an even sample.
    """

    def __init__(
        self, factors: Sequence[Factor], points: pd.DataFrame, response: Floats, most: int = MOST_POINTS
    ) -> None:
        self.space = Space([_in_rising_order(factor) for factor in factors])
        self.coordinates = self._locate(points.iloc[:most])[0]
        response = response[:most]
        size = float(np.abs(response - response[0]).max()) or 1.0  # squares of the response itself may overflow
        shifted = (response - response[0]) / size
        self._centre, self._unit = response[0] + size * shifted.mean(), size * float(shifted.std())
        y = (shifted - shifted.mean()) / (shifted.std() or 1.0)

        self._y, self.process = y, _learn(self.space, self.coordinates, y)
        self.inverse = self.process.inverse(self.process.correlation(self.coordinates))
        self._weights = self.inverse @ y

    @cached_property
    def halves(self) -> list[tuple[Ints, Process]]:
        """Each half of the points, with hyperparameters learnt from the other.

        There are enough hyperparameters to fit noise, so nothing is checked on the points that chose them.
        """
        first, second = np.array_split(np.arange(len(self._y)), 2)
        pairs = (first, second), (second, first)
        return [(held, _learn(self.space, self.coordinates[rest], self._y[rest])) for held, rest in pairs if len(rest)]

    @cached_property
    def _residuals(self) -> Floats:
        residuals = self._y.copy()
        for held, process in self.halves:
            inverse = process.inverse(process.correlation(self.coordinates))
            residuals[held] = (inverse @ self._y / inverse.diagonal())[held]
        return residuals

    @property
    def fit(self) -> float:
        """The cross-validated R²: the share of the responses' variance that is predicted, each from all the others."""
        return 1 - float(np.square(self._residuals).mean()) if self._unit else 0.0

    @property
    def noise(self) -> float:
        """The standard deviation of a response about the smooth mean, in the response's units."""
        return self._unit * float(np.sqrt(self.process.nugget))

    @property
    def residuals(self) -> Floats:
        """Each response, less its prediction from all the others."""
        return self._unit * self._residuals

    def mean(self, points: pd.DataFrame) -> Floats:
        """The predicted mean response; NaN where a value lies outside those varied."""
        coordinates, inside = self._locate(points)
        parts = np.split(coordinates, range(4096, len(coordinates), 4096))
        mean = np.concatenate([self.to_points(part) @ self._weights for part in parts])
        return np.where(inside, self._centre + self._unit * mean, np.nan)

    def predict(self, points: pd.DataFrame) -> tuple[Floats, Floats]:
        """The predicted mean responses and their covariance, without `noise`; NaN as in `mean`."""
        coordinates, inside = self._locate(points)
        cross = self.to_points(coordinates)
        prior = self.process.signal * self.process.correlation(coordinates) + _LEVEL
        covariance = np.square(self._unit) * (prior - cross @ self.inverse @ cross.T)
        return self.mean(points), np.where(np.outer(inside, inside), (covariance + covariance.T) / 2, np.nan)

    def to_points(self, coordinates: Floats) -> Floats:
        """The prior covariance between these coordinates and the fitted points, for a response of variance 1."""
        return self.process.signal * self.process.covariance.between(coordinates, self.coordinates) + _LEVEL

    def _locate(self, points: pd.DataFrame) -> tuple[Floats, Flags]:
        """The points' coordinates, and whether all their values are among those varied."""
        columns = [points[f"params_{factor.name}"] for factor in self.space.factors]
        units = np.column_stack([positions(*pair) for pair in zip(self.space.factors, columns, strict=True)])
        outside = np.isnan(units) & np.column_stack([column.notna() for column in columns])
        return self.space.coordinates(np.nan_to_num(units, nan=0.5)), ~np.any(outside, axis=1)


def _learn(space: Space, coordinates: Floats, y: Floats) -> Process:
    """The hyperparameters at their posterior mode."""
    from scipy.optimize import minimize  # slow to import, and most sweeps need no surrogate

    coordinates, y = coordinates[:_MOST_TO_LEARN], y[:_MOST_TO_LEARN]
    covariance = Covariance(space.owners)
    covariance.prior_spread[: len(space.factors)] = _LENGTH_SPREAD
    covariance.prior_spread[len(space.factors) :] *= min(_FREELY_SHEARED / len(space.factors), 1.0)
    prior, spread = np.r_[_PRIOR, covariance.prior], np.r_[_PRIOR_SPREAD, covariance.prior_spread]

    def cost(deviations: Floats) -> tuple[float, Floats]:
        settings = prior + spread * deviations
        (signal, nugget), covariance.settings = np.exp(settings[:2]), settings[2:]
        correlation, slope = covariance.within(coordinates)
        inverse, log_determinant = _invert(signal * correlation + _LEVEL + nugget * np.eye(len(y)))
        weights = inverse @ y
        misfit = np.outer(weights, weights) - inverse
        by_variance = signal * np.vdot(misfit, correlation) / 2, nugget * misfit.trace() / 2
        gradient = np.r_[by_variance, covariance.gradient(coordinates, signal * misfit * slope)]
        value = (y @ weights + log_determinant + deviations @ deviations) / 2
        return float(value) / len(y), (deviations - spread * gradient) / len(y)

    # From long length scales, a wavy effect looks like noise and stays so. Each factor first tries a short one.
    start = np.zeros(len(prior))
    least = cost(start)[0]
    for j in range(2, 2 + len(space.factors)):
        trial = start.copy()
        trial[j] = (np.log(_SHORT) - prior[j]) / spread[j]
        if (value := cost(trial)[0]) < least:
            start, least = trial, value

    bounds = [(-3.0, 3.0)] * len(prior)
    bounds[1] = ((_LEAST_NOISE - prior[1]) / spread[1], 1.0)
    options = {"maxfun": _STEPS, "ftol": 1e-4}
    found = minimize(cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    settings = prior + spread * found.x
    covariance.settings = settings[2:]
    return Process(covariance, *np.exp(settings[:2]).tolist())


def _in_rising_order(factor: Factor) -> Factor:
    """Sorts listed numbers, as `positions` does."""
    if factor.levels is None or factor.kind == "categorical":
        return factor
    return dataclasses.replace(factor, levels=tuple(sorted(factor.levels, key=float)))


def _invert(matrix: Floats) -> tuple[Floats, float]:
    """The inverse and the log determinant of a positive definite matrix."""
    root = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)[0]
    log_determinant = 2 * float(np.log(root.diagonal()).sum())
    lower = lapack.dpotri(root, lower=True, overwrite_c=True)[0]
    inverse = lower + lower.T
    np.fill_diagonal(inverse, lower.diagonal())
    return inverse, log_determinant

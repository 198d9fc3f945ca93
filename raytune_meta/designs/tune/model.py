"""A Gaussian process over configurations, so that each run also informs its neighbours.

An *entry* is one configuration's mean score in one heat. It is modelled as the sum of

- `smooth`: the quality of the configuration, with a Matérn 5/2 kernel and a length scale for each factor;
- `own`: the part of that quality which its neighbours do not share;
- `taste`: how the heat's problems, where it has only some, differ from the rest in what they favour;
- `heat`: the luck of the heat's seeds, common to all its entrants;
- `noise`.

The first two are what tuning minimises. Rasmussen and Williams (2006), "Gaussian Processes for Machine Learning",
equations 2.25, 2.26 and 5.9.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, lapack, solve_triangular

P = dict(length=0.5, lsd=1.0, steps=4, first_steps=10)
_VARIANCES = np.log([1.0, 0.01, 0.2, 0.02, 0.15])  # the prior's centre: smooth, own, taste, heat, noise
_VARIANCE_SPREAD = 1.5
_SMALLEST_VARIANCE = np.log(1e-4)  # keeps the covariance well conditioned when runs repeat exactly


class Entries(NamedTuple):
    configuration: np.ndarray  # a row of the candidates' coordinates
    heat: np.ndarray
    mix: np.ndarray  # (entries, problems): each problem's share of the heat, less its share of the whole
    score: np.ndarray  # lower is better


class Model:
    def __init__(self, owners: np.ndarray) -> None:
        """`owners` numbers the factor behind each coordinate."""
        self._owners = owners
        factors = int(owners[-1]) + 1
        self._prior = np.r_[_VARIANCES, np.full(factors, np.log(P["length"] * np.sqrt(factors)))]
        self._prior_spread = np.r_[np.full(len(_VARIANCES), _VARIANCE_SPREAD), np.full(factors, P["lsd"])]
        self._logs = self._prior.copy()  # of the variances, then of the length scales
        self._fitted = False

    @property
    def length_scales(self) -> np.ndarray:
        return np.exp(self._logs[len(_VARIANCES) :])

    def fit(self, coordinates: np.ndarray, entries: Entries) -> None:
        """`coordinates` has a row for each candidate; one with NaN lies outside the space and has no neighbours."""
        self._outside = np.isnan(coordinates).any(axis=1)
        self._coordinates = np.nan_to_num(coordinates)
        self._configuration = entries.configuration
        self._score = (entries.score - entries.score.mean()) / (entries.score.std().round(12) or 1.0)
        self._same = np.equal.outer(entries.configuration, entries.configuration)
        self._same_heat = np.equal.outer(entries.heat, entries.heat)
        self._overlap = entries.mix @ entries.mix.T
        self._climb(P["steps"] if self._fitted else P["first_steps"])
        self._fitted = True
        correlation, _ = self._between_entries()
        self._factor = cholesky(self._covariance(correlation), lower=True, check_finite=False)
        self._weights = lapack.dpotrs(self._factor, self._score, lower=True)[0]

    def of_candidates(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean and covariance of the quality of the candidates tried."""
        smooth, own = np.exp(self._logs[:2])
        prior = smooth * self._between_candidates()[0] + own * np.eye(len(self._coordinates)) + 1.0
        return self._condition(prior[:, self._configuration], prior)

    def of_points(self, coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and covariance of the smooth part of the quality, anywhere."""
        scaled = self._scaled(coordinates)
        return self._condition(self._to_entries(coordinates), np.exp(self._logs[0]) * _matern(scaled, scaled)[0] + 1.0)

    def mean(self, coordinates: np.ndarray) -> np.ndarray:
        return self._to_entries(coordinates) @ self._weights

    def _condition(self, cross: np.ndarray, prior: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        explained = solve_triangular(self._factor, cross.T, lower=True, check_finite=False)
        return cross @ self._weights, prior - explained.T @ explained

    def _scaled(self, coordinates: np.ndarray) -> np.ndarray:
        return coordinates / self.length_scales[self._owners]

    def _to_entries(self, coordinates: np.ndarray) -> np.ndarray:
        correlation = _matern(self._scaled(coordinates), self._scaled(self._coordinates))[0]
        correlation[:, self._outside] = 0.0
        return (np.exp(self._logs[0]) * correlation + 1.0)[:, self._configuration]

    def _between_candidates(self) -> tuple[np.ndarray, np.ndarray]:
        scaled = self._scaled(self._coordinates)
        correlation, slope = _matern(scaled, scaled)
        for matrix in (correlation, slope):
            matrix[self._outside] = matrix[:, self._outside] = 0.0
        np.fill_diagonal(correlation, 1.0)
        return correlation, slope

    def _between_entries(self) -> tuple[np.ndarray, np.ndarray]:
        correlation, slope = self._between_candidates()
        rows = self._configuration
        return correlation[rows].take(rows, axis=1), slope[rows].take(rows, axis=1)

    def _covariance(self, correlation: np.ndarray) -> np.ndarray:
        smooth, own, taste, heat, noise = np.exp(self._logs[: len(_VARIANCES)])
        covariance = (smooth + taste * self._overlap) * correlation + 1.0  # the 1 is the unknown overall level
        covariance[self._same] += own
        covariance[self._same_heat] += heat
        covariance[np.diag_indices_from(covariance)] += noise
        return covariance

    def _climb(self, steps: int) -> None:
        """Rprop, from the last round's values. It reads only the gradient's signs, so BLAS's last bits do not count."""
        stride, before = np.full(len(self._logs), 0.15 if self._fitted else 0.3), np.zeros(len(self._logs))
        for _ in range(steps):
            direction = np.sign(self._gradient().round(6))
            stride *= np.select([direction * before > 0, direction * before < 0], [1.2, 0.5], 1.0)
            self._logs = np.maximum(self._logs + stride * direction, _SMALLEST_VARIANCE)
            before = direction

    def _gradient(self) -> np.ndarray:
        """Of the log posterior density of `_logs`."""
        smooth, _, taste, _, _ = variances = np.exp(self._logs[: len(_VARIANCES)])
        correlation, slope = self._between_entries()
        factor = cholesky(self._covariance(correlation), lower=True, check_finite=False)
        weights = lapack.dpotrs(factor, self._score, lower=True)[0]
        inverse = lapack.dpotri(factor, lower=True)[0]
        misfit = np.outer(weights, weights) - inverse - inverse.T
        misfit[np.diag_indices_from(misfit)] += inverse.diagonal()
        correlation *= misfit
        by_variance = [
            correlation.sum(),
            misfit[self._same].sum(),
            np.vdot(correlation, self._overlap),
            misfit[self._same_heat].sum(),
            misfit.trace(),
        ]
        pull = misfit * slope * (smooth + taste * self._overlap)
        scaled = self._scaled(self._coordinates)[self._configuration]
        by_coordinate = pull.sum(axis=1) @ scaled**2 - (scaled * (pull @ scaled)).sum(axis=0)
        likelihood = np.r_[0.5 * variances * by_variance, np.bincount(self._owners, by_coordinate)]
        return likelihood - (self._logs - self._prior) / self._prior_spread**2


def _matern(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The correlations, and -2 times their derivatives by the squared distance."""
    distance = np.sqrt(5.0) * cdist(first, second)
    decay = np.exp(-distance)
    linear = (1.0 + distance) * decay
    return linear + distance * distance * decay / 3, linear * (5 / 3)


def cdist(first, second):
    squared = (first * first).sum(axis=1)[:, None] + (second * second).sum(axis=1) - 2 * first @ second.T
    return np.sqrt(np.maximum(squared, 0.0, out=squared), out=squared)

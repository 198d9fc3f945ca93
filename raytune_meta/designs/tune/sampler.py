"""The Optuna sampler that proposes candidates, and the list of those proposed."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, FloatDistribution
from optuna.trial import FrozenTrial

from raytune_meta.designs.tune.model import Model
from raytune_meta.designs.tune.space import Space
from raytune_meta.model import Value

_POOL = 300  # points among which a round's newcomers are chosen
_UNIFORM = 44  # of them, spread over the whole space
_MINIMA = 6  # of them, the best that a short local search of the model's mean finds
_STEP = 0.2  # the size of a typical step, in length scales


class Candidates:
    """The distinct configurations so far, numbered from the default's 0."""

    def __init__(self, space: Space) -> None:
        self._space = space
        self._numbers: dict[tuple[tuple[str, Value], ...], int] = {}
        self.values: list[Mapping[str, Value]] = []
        self.units: list[np.ndarray] = []
        self.add(space.default())

    def __contains__(self, values: Mapping[str, Value]) -> bool:
        return tuple(values.items()) in self._numbers

    def add(self, values: Mapping[str, Value]) -> int:
        self._numbers[tuple(values.items())] = len(self.values)
        self.values.append(values)
        self.units.append(self._space.units(values))
        return len(self.values) - 1

    def coordinates(self) -> np.ndarray:
        units = np.array(self.units)
        coordinates = self._space.coordinates(np.nan_to_num(units))
        coordinates[np.isnan(units).any(axis=1)] = np.nan
        return coordinates


class ThompsonSampler(optuna.samplers.BaseSampler):
    """Proposes points of the unit cube: a Latin hypercube at first, then minima of draws from the model."""

    def __init__(self, space: Space, candidates: Candidates, rng: np.random.Generator) -> None:
        self._space, self._candidates, self._rng = space, candidates, rng
        self._cube: dict[str, BaseDistribution] = {factor.name: FloatDistribution(0, 1) for factor in space.factors}
        self._ready: list[np.ndarray] = []

    def prepare_initial(self, count: int) -> int:
        """Prepares up to `count` new points without a model, and says how many there are."""
        shape = (count, len(self._cube))
        hypercube = (np.argsort(self._rng.random(shape), axis=0) + self._rng.random(shape)) / count
        spare = self._rng.random((4 * count, shape[1]))  # for a discrete space, where points coincide
        return self._prepare(iter(np.vstack([hypercube, spare])), count)

    def prepare_from_model(self, model: Model, ranking: np.ndarray, count: int, progress: float) -> int:
        """Prepares new points by Thompson sampling, given the model and the candidates from best to worst."""
        return self._prepare(self._promising(model, ranking, count, progress), count)

    def infer_relative_search_space(self, study: optuna.Study, trial: FrozenTrial) -> dict[str, BaseDistribution]:
        return self._cube

    def sample_relative(
        self, study: optuna.Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        return dict(zip(self._cube, self._ready.pop(0).tolist(), strict=True))

    def sample_independent(
        self, study: optuna.Study, trial: FrozenTrial, param_name: str, param_distribution: BaseDistribution
    ) -> Any:
        raise ValueError(f"`{param_name}` is not one of the varied parameters.")

    def _prepare(self, points: Iterator[np.ndarray], count: int) -> int:
        fresh = {}
        for units in points:
            if (values := self._space.values(units)) not in self._candidates:
                fresh[tuple(values.items())] = units
            if len(fresh) == count:
                break
        self._ready = list(fresh.values())
        return len(fresh)

    def _promising(self, model: Model, ranking: np.ndarray, count: int, progress: float) -> Iterator[np.ndarray]:
        pool = self._pool(model, ranking)
        mean, root = model.of_points(self._space.coordinates(pool))
        inflation = 2.0 - progress  # the model is overconfident at first, which would end exploration too early
        yield pool[0]
        taken = np.zeros(len(pool), dtype=bool)
        for _ in range(min(len(pool), 8 * count)):
            draw = mean + inflation * (root @ self._rng.standard_normal(len(pool)))
            best = np.where(taken, np.inf, draw).argmin()
            taken[best] = True
            yield pool[best]

    def _pool(self, model: Model, ranking: np.ndarray) -> np.ndarray:
        """The points to choose among, starting with the one of best predicted mean."""
        tried = np.nan_to_num(np.array(self._candidates.units), nan=0.5)
        minima = elite = tried[ranking[: max(4, round(len(ranking) / 10))]]
        scales = _STEP * np.minimum(model.covariance.length_scales, 1.5)
        for share in (1.0, 0.5):
            near = np.vstack([minima, self._near(minima, _POOL, share * scales, elite)])
            minima = near[order(model.mean(self._space.coordinates(near)))[:_MINIMA]]
        each = (_POOL - _UNIFORM - _MINIMA) // 2
        nearby = [self._near(centres, each, scales, elite) for centres in (minima, elite)]
        return np.vstack([minima, *nearby, self._rng.random((_UNIFORM, len(self._cube)))])

    def _near(self, centres: np.ndarray, count: int, scales: np.ndarray, elite: np.ndarray) -> np.ndarray:
        """Random points near the centres. Half step along the difference of two elite points, to follow valleys."""
        rng, shape, unordered = self._rng, (count, len(scales)), self._space.unordered
        points = centres[rng.integers(len(centres), size=count)]
        step = scales * 3.0 ** rng.uniform(-1, 0.5, (count, 1)) * rng.standard_normal(shape)
        first, second = elite[rng.integers(len(elite), size=(2, count))]
        step = np.where(rng.random((count, 1)) < 0.5, 0.3 * step + rng.random((count, 1)) * (first - second), step)
        moved = np.where(unordered, points, np.clip(points + step, 0.0, 1.0))
        return np.where(rng.random(shape) < np.where(unordered, 0.25, 0.05), rng.random(shape), moved)


def order(scores: np.ndarray) -> np.ndarray:
    """Indices from best to worst. Rounding hides BLAS's last bits, and the earlier index wins a tie."""
    return np.argsort(scores.round(7), kind="stable")

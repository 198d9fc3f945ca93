"""CMA-ES with restarts (IPOP), through the `cmaes` library.

Hansen (2016), "The CMA evolution strategy: a tutorial", arXiv:1604.00772; Auger and Hansen (2005), "A restart CMA
evolution strategy with increasing population size", doi:10.1109/CEC.2005.1554902.

Readings:
- The search runs in the box scaled to a unit cube, from a uniform random mean. Samples are mirrored at the walls
  for evaluation only, so that the distribution that learns from them stays Gaussian.
- When the library's stopping rules fire (such as values within 1e-12 of each other), the search restarts. The
  population grows to at most 512 times the first.
- A budget of T iterations is read as (T + 1) times the first population in evaluations.
- The library uses LAPACK and libm. A seed repeats on one machine, but may give other bits on another processor or
  with another NumPy. It is not compiled, and its time grows with the cube of the dimension.
"""

import math
from dataclasses import dataclass

import numpy as np
from cmaes import CMA

from raytune_meta.algorithms.base import Cost, Schedule, Steps
from raytune_meta.algorithms.parameters import parameter
from raytune_meta.errors import InputError
from raytune_meta.numerics.compiled import Array
from raytune_meta.numerics.population import into_box
from raytune_meta.numerics.random import Stream, uniforms

REVISION = 1
LIBRARIES = ("cmaes",)  # their versions are part of a run's key
_LEAST_POPULATION = 4  # with a single parent the library's rank-mu weights divide by zero
_MOST_GROWTH = 512
_GREATEST_FITNESS = 1e300  # the stopping rules subtract fitnesses


@dataclass(frozen=True)
class Parameters:
    population: int = parameter(
        0, low=0, sweep=(6, 100), meaning="lambda, the samples a generation, at least 4; 0 means 4 + floor(3 ln dim)"
    )
    sigma: float = parameter(0.3, above=0, high=1, sweep=(0.05, 0.5), meaning="first step size, in widths of the box")
    population_growth: float = parameter(
        2.0, low=1, high=_MOST_GROWTH, sweep=(1, 4), meaning="factor on the population at each restart"
    )


def check(p: Parameters, dim: int) -> None:
    if 0 < p.population < _LEAST_POPULATION:
        raise InputError(
            f"CMA-ES cannot learn from a population of {p.population}.\n"
            f"Raise `population` to {_LEAST_POPULATION} or more, or write 0 for the usual size."
        )


def cost(p: Parameters, dim: int) -> Cost:
    first = p.population or 4 + int(3 * math.log(dim))
    return Cost(first, first)


def steps(
    p: Parameters, lower: Array, upper: Array, stream: Stream, schedule: Schedule, x0: Array | None = None
) -> Steps:
    first, left = cost(p, lower.size).start, schedule.total(cost(p, lower.size))
    free = np.flatnonzero(lower < upper) if np.any(lower < upper) else np.array([0])
    size = float(first)
    while left > 0:
        seed = int(uniforms(stream, 1)[0] * 2**32)
        mean = (
            uniforms(stream, free.size) if x0 is None else (x0 - lower)[free] / np.maximum(upper - lower, 1e-300)[free]
        )
        search = CMA(mean.copy(), p.sigma, seed=seed, population_size=round(size))
        while left > 0:
            samples = np.array([search.ask() for _ in range(search.population_size)])
            if x0 is not None:  # the first search alone starts there
                samples[0], x0 = mean, None
            units = np.zeros((len(samples), lower.size))
            units[:, free] = np.abs(samples - 2 * np.rint(samples / 2))  # mirrored into [0, 1]
            fitness = yield into_box(units[:left], lower, upper)
            left -= len(fitness)
            if left > 0:
                search.tell(list(zip(samples, fitness.clip(-_GREATEST_FITNESS, _GREATEST_FITNESS), strict=True)))
                if search.should_stop():
                    break
        size = min(size * p.population_growth, first * _MOST_GROWTH)

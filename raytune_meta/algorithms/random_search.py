"""Uniform random search: the baseline that any algorithm must beat.

Brooks (1958), "A discussion of random methods for seeking maxima", doi:10.1287/opre.6.2.244.

Readings:
- `population` only says how many points make an iteration. Under a budget in evaluations it changes nothing.
"""

from dataclasses import dataclass

from raytune_meta.algorithms.base import Schedule, Steps, population_cost
from raytune_meta.algorithms.parameters import parameter
from raytune_meta.numerics.compiled import Array
from raytune_meta.numerics.population import Population, new_state, scatter
from raytune_meta.numerics.random import Stream

REVISION = 1
cost = population_cost


@dataclass(frozen=True)
class Parameters:
    population: int = parameter(
        30, low=1, sweep=(10, 100), meaning="points an iteration; matters only under a budget in iterations"
    )


def steps(p: Parameters, lower: Array, upper: Array, stream: Stream, schedule: Schedule) -> Steps:
    state, population = new_state(Population, lower, upper, p.population, stream)
    yield population.x
    for _ in schedule:
        scatter(state, stream)
        yield population.x

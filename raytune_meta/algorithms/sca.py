"""Sine Cosine Algorithm (SCA).

Mirjalili (2016), "SCA: a Sine Cosine Algorithm for solving optimization problems",
doi:10.1016/j.knosys.2015.12.022.

Readings:
- r2, r3 and r4 are drawn for each coordinate. Worse moves are kept. Points are clipped to the box.
- Steps scale with the distance from the origin, so results are far better when the optimum lies there.
"""

from dataclasses import dataclass
from typing import NamedTuple

from raytune_meta.algorithms.base import Schedule, Steps, population_cost
from raytune_meta.algorithms.parameters import parameter
from raytune_meta.numerics.compiled import Array, kernel
from raytune_meta.numerics.elementary import sin_turns
from raytune_meta.numerics.memory import as_matrices, as_vectors
from raytune_meta.numerics.population import clip, fill_rows, new_leaders, new_state, update_leaders
from raytune_meta.numerics.random import Stream, reserve, uniform

REVISION = 1
cost = population_cost


@dataclass(frozen=True)
class Parameters:
    population: int = parameter(30, low=1, sweep=(10, 100), meaning="number of search agents")
    a: float = parameter(2.0, low=0, sweep=(0.5, 3), meaning="the amplitude r1 at the start; it falls linearly to 0")
    r3_max: float = parameter(2.0, low=0, sweep=(1, 3), meaning="bound on r3, the random weight of the destination")


class Agents(NamedTuple):
    lower: Array
    upper: Array
    x: Array
    destination: Array  # the best point ever evaluated, in every row


def steps(p: Parameters, lower: Array, upper: Array, stream: Stream, schedule: Schedule) -> Steps:
    state, agents = new_state(Agents, lower, upper, p.population, stream)
    x, (best, best_fitness) = agents.x, new_leaders(1, lower.size)
    fitness = yield x
    for t in schedule:
        _oscillate(state, best, best_fitness, fitness, stream, p.a * (1 - (t - 1) / schedule.last), p.r3_max)
        fitness = yield x


@kernel
def _oscillate(
    state: Array, best: Array, best_fitness: Array, fitness: Array, stream: Stream, r1: float, r3_max: float
) -> None:
    agents = as_matrices(Agents, state)
    update_leaders(best, best_fitness, agents.x, fitness)
    fill_rows(agents.destination, best, 0)

    s = as_vectors(Agents, state)
    n = len(s.x)
    block = reserve(stream, 3 * n)
    for k in range(n):
        r2, r3, r4 = uniform(block, k), r3_max * uniform(block, n + k), uniform(block, 2 * n + k)
        wave = sin_turns(r2 if r4 < 0.5 else r2 + 0.25)  # the cosine is the sine a quarter turn on
        s.x[k] = clip(s.x[k] + r1 * wave * abs(r3 * s.destination[k] - s.x[k]), s.lower[k], s.upper[k])

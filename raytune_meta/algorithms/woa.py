"""Whale Optimization Algorithm (WOA).

Mirjalili and Lewis (2016), "The Whale Optimization Algorithm", doi:10.1016/j.advengsoft.2016.01.008.

Readings:
- A, C and l are one number for each whale, so that the test |A| < 1 has a meaning.
- As in the authors' code, l is drawn from [-1 - t/T, 1] (the text says [-1, 1]), a searching whale picks its random
  whale anew for each coordinate, and whales move in turn, so that a later one may follow an earlier one's new place.
- Worse moves are kept. Points are clipped to the box once all have moved.
- Steps scale with the distance from the origin, so results are far better when the optimum lies there.
"""

from dataclasses import dataclass

from raytune_meta.algorithms.base import Schedule, Steps, population_cost
from raytune_meta.algorithms.parameters import parameter
from raytune_meta.numerics.compiled import Array, kernel
from raytune_meta.numerics.elementary import cos_turns, exp
from raytune_meta.numerics.memory import as_matrices
from raytune_meta.numerics.population import Population, clip_points, new_leaders, new_state, update_leaders
from raytune_meta.numerics.random import Stream, reserve, uniform

REVISION = 1
cost = population_cost


@dataclass(frozen=True)
class Parameters:
    population: int = parameter(30, low=2, sweep=(10, 100), meaning="number of whales")
    a_start: float = parameter(
        2.0, low=0, sweep=(0.5, 3), meaning="a, the bound on the step factor A, at the start; it falls linearly to 0"
    )
    b: float = parameter(1.0, low=0, sweep=(0.25, 2), meaning="shape of the logarithmic spiral")
    spiral_probability: float = parameter(0.5, low=0, high=1, sweep=(0, 1), meaning="chance of the spiral move")


def steps(p: Parameters, lower: Array, upper: Array, stream: Stream, schedule: Schedule) -> Steps:
    state, pod = new_state(Population, lower, upper, p.population, stream)
    x, (best, best_f) = pod.x, new_leaders(1, lower.size)
    x_f = yield x
    for t in schedule:
        progress = (t - 1) / schedule.last
        _swim(state, best, best_f, x_f, stream, progress, p.a_start * (1.0 - progress), p.b, p.spiral_probability)
        x_f = yield x


@kernel
def _swim(
    state: Array, best: Array, best_f: Array, x_f: Array, stream: Stream, progress: float, a: float, b: float, p: float
) -> None:
    """Update the best point from the fitness `x_f`, then move each whale, by the spiral with probability p."""
    x = as_matrices(Population, state).x
    update_leaders(best, best_f, x, x_f)
    n, dim = x.shape
    for i in range(n):
        block = reserve(stream, 4 + dim)
        A, C = a * (2.0 * uniform(block, 0) - 1.0), 2.0 * uniform(block, 1)
        if uniform(block, 2) < p:  # the bubble net
            l = 1.0 - (2.0 + progress) * uniform(block, 3)
            spiral = exp(b * l) * cos_turns(l)
            for d in range(dim):
                x[i, d] = best[0, d] + spiral * abs(best[0, d] - x[i, d])
        elif abs(A) < 1.0:  # encircling the prey
            for d in range(dim):
                x[i, d] = best[0, d] - A * abs(C * best[0, d] - x[i, d])
        else:  # searching for prey
            for d in range(dim):
                other = x[int(n * uniform(block, 4 + d)), d]
                x[i, d] = other - A * abs(C * other - x[i, d])
    clip_points(state)

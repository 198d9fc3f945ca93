"""A population's state, and the small steps that many algorithms share.

The state is one array of layers, each (population, dim): the box's lower and upper corner repeated in every row,
then the algorithm's own. It crosses into a kernel as one argument, and `flat` turns an update of every coordinate
of every point into a single long loop, which vectorises where a loop over 30 coordinates would not.
"""

import numpy as np

from raytune_meta.numerics.compiled import Array, inlined, kernel
from raytune_meta.numerics.memory import copy_floats, flat
from raytune_meta.numerics.random import Stream, next_integer, reserve, uniform

LOWER, UPPER, POINTS = range(3)


def new_state(lower: Array, upper: Array, population: int, stream: Stream, extra_layers: int = 0) -> Array:
    """The layers LOWER, UPPER and POINTS, drawn uniformly in the box, then `extra_layers` of zeros."""
    state = np.zeros((3 + extra_layers, population, lower.size))
    state[LOWER], state[UPPER] = lower, upper
    scatter(state, stream)
    return state


def into_box(units: Array, lower: Array, upper: Array) -> Array:
    """Numbers in [0, 1] as points of the box, filled row by row."""
    return np.minimum(lower + units.reshape(-1, lower.size) * (upper - lower), upper)


@inlined
def clip(x: float, low: float, high: float) -> float:
    """NaN, which an overflowing step can give, also lands inside."""
    x = x if x > low else low
    return x if x < high else high


@kernel
def scatter(state: Array, stream: Stream) -> None:
    """Draws the points afresh, uniformly in the box."""
    low, high, x = flat(state, 3)
    block = reserve(stream, len(x))
    for k in range(len(x)):
        x[k] = clip(low[k] + uniform(block, k) * (high[k] - low[k]), low[k], high[k])


@kernel
def clip_points(state: Array) -> None:
    low, high, x = flat(state, 3)
    for k in range(len(x)):
        x[k] = clip(x[k], low[k], high[k])


@inlined
def copy_row(target: Array, row: int, source: Array, source_row: int) -> None:
    dim = target.shape[1]
    copy_floats(target, row * dim, source, source_row * dim, dim)


@inlined
def fill_rows(target: Array, source: Array, source_row: int) -> None:
    """Repeats one point in every row, doubling the filled part with each copy."""
    filled = target.shape[1]
    copy_floats(target, 0, source, source_row * filled, filled)
    while filled < target.size:
        copy_floats(target, filled, target, 0, min(filled, target.size - filled))
        filled *= 2


@kernel
def fittest(fitness: Array) -> int:
    """The index of the lowest value; the first, if several tie."""
    best, lowest = 0, fitness[0]
    for i in range(1, len(fitness)):
        if fitness[i] < lowest:
            best, lowest = i, fitness[i]
    return best


@kernel
def keep_better(kept: Array, kept_fitness: Array, points: Array, fitness: Array, or_equal: bool) -> None:
    """Greedy selection, row by row."""
    for i in range(len(fitness)):
        if fitness[i] < kept_fitness[i] or (or_equal and fitness[i] == kept_fitness[i]):
            kept_fitness[i] = fitness[i]
            copy_row(kept, i, points, i)


def new_leaders(count: int, dim: int) -> tuple[Array, Array]:
    """Room for the best points ever seen and their fitness, best first. NaN marks an empty place."""
    return np.zeros((count, dim)), np.full(count, np.nan)


@kernel
def update_leaders(leaders: Array, leader_fitness: Array, points: Array, fitness: Array) -> None:
    """A better point pushes the others down; a tie keeps the older."""
    last = len(leader_fitness) - 1
    for i in range(len(fitness)):
        if not fitness[i] >= leader_fitness[last]:
            place = last
            while place > 0 and not fitness[i] >= leader_fitness[place - 1]:
                leader_fitness[place] = leader_fitness[place - 1]
                copy_row(leaders, place, leaders, place - 1)
                place -= 1
            leader_fitness[place] = fitness[i]
            copy_row(leaders, place, points, i)


@inlined
def draw_other(stream: Stream, count: int, taken: tuple[int, ...]) -> int:
    """One of 0, ..., count - 1 that is not among `taken`."""
    while True:
        drawn, is_new = next_integer(stream, count), True
        for other in taken:
            is_new &= drawn != other
        if is_new:
            return drawn

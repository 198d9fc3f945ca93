"""A population's state, and the small steps that many algorithms share.

The state is one array of layers, each (population, dim): the box's lower and upper corner repeated in every row,
then the algorithm's own. It crosses into a kernel as one argument, and `flat` turns an update of every coordinate
of every point into a single long loop, which vectorises where a loop over 30 coordinates would not.
"""

import numpy as np

from raytune_meta.numerics.compiled import Array, inlined, kernel
from raytune_meta.numerics.random import Stream, next_integer, uniforms

LOWER, UPPER, POINTS = range(3)


def new_state(lower: Array, upper: Array, population: int, stream: Stream, extra_layers: int = 0) -> Array:
    """The layers LOWER, UPPER and POINTS, drawn uniformly in the box, then `extra_layers` of zeros."""
    state = np.zeros((3 + extra_layers, population, lower.size))
    state[LOWER], state[UPPER] = lower, upper
    state[POINTS] = into_box(uniforms(stream, population * lower.size), lower, upper)
    return state


def into_box(units: Array, lower: Array, upper: Array) -> Array:
    """Numbers in [0, 1] as points of the box, filled row by row."""
    return np.minimum(lower + units.reshape(-1, lower.size) * (upper - lower), upper)


@inlined
def flat(state: Array) -> Array:
    """The same memory with each layer as one vector."""
    return state.reshape(state.shape[0], state.shape[1] * state.shape[2])


@inlined
def clip(x: float, low: float, high: float) -> float:
    """NaN, which an overflowing step can give, also lands inside."""
    x = x if x > low else low
    return x if x < high else high


@inlined
def copy_row(target: Array, row: int, source: Array, source_row: int) -> None:
    for d in range(target.shape[1]):
        target[row, d] = source[source_row, d]


@kernel
def fill_rows(target: Array, source: Array, source_row: int) -> None:
    for row in range(target.shape[0]):
        copy_row(target, row, source, source_row)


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


@inlined
def draw_other(stream: Stream, count: int, taken: tuple[int, ...]) -> int:
    """One of 0, ..., count - 1 that is not among `taken`."""
    while True:
        drawn, is_new = next_integer(stream, count), True
        for other in taken:
            is_new &= drawn != other
        if is_new:
            return drawn

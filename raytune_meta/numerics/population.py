"""A population's state, and the small steps that many algorithms share.

An algorithm names its state in a NamedTuple of (population, dim) arrays, which starts with the fields of `Population`.
They are the layers of one array, and a kernel takes that array, since each argument adds to the cost of every call.
Inside, `as_matrices` gives the names back, and `as_vectors` makes an update of every coordinate of every point one
long loop, which vectorises where a loop over 30 coordinates would not.
"""

from typing import NamedTuple

import numpy as np

from raytune_meta.numerics.compiled import Array, inlined, kernel
from raytune_meta.numerics.memory import Fields, as_vectors, copy_floats
from raytune_meta.numerics.random import Stream, next_integer, reserve, uniform


class Population(NamedTuple):
    lower: Array  # the box's corners, repeated in every row
    upper: Array
    x: Array  # the points to evaluate


def new_state(fields: type[Fields], lower: Array, upper: Array, size: int, stream: Stream) -> tuple[Array, Fields]:
    """Return the array that kernels take, and its named layers. Points are uniform in the box; other fields are 0."""
    state = np.zeros((len(fields._fields), size, lower.size))  # type: ignore[attr-defined]
    state[0], state[1] = lower, upper
    scatter(state, stream)
    return state, fields(*state)


def into_box(units: Array, lower: Array, upper: Array) -> Array:
    """Scale numbers in [0, 1] to points of the box, filled row by row."""
    return np.minimum(lower + units.reshape(-1, lower.size) * (upper - lower), upper)


@inlined
def clip(x: float, low: float, high: float) -> float:
    """Limit x to [low, high]. NaN, which an overflowing step can give, becomes `low`."""
    x = x if x > low else low
    return x if x < high else high


@kernel
def scatter(state: Array, stream: Stream) -> None:
    """Draw the points afresh, uniformly in the box."""
    s = as_vectors(Population, state)
    block = reserve(stream, len(s.x))
    for k in range(len(s.x)):
        s.x[k] = clip(s.lower[k] + uniform(block, k) * (s.upper[k] - s.lower[k]), s.lower[k], s.upper[k])


@kernel
def clip_points(state: Array) -> None:
    s = as_vectors(Population, state)
    for k in range(len(s.x)):
        s.x[k] = clip(s.x[k], s.lower[k], s.upper[k])


@inlined
def copy_row(target: Array, row: int, source: Array, source_row: int) -> None:
    dim = target.shape[1]
    copy_floats(target, row * dim, source, source_row * dim, dim)


@inlined
def fill_rows(target: Array, source: Array, source_row: int) -> None:
    """Repeat one point in every row, doubling the filled part with each copy."""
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
    """Allocate the best points ever seen and their fitness, best first. NaN marks an empty place."""
    return np.zeros((count, dim)), np.full(count, np.nan)


@kernel
def update_leaders(leaders: Array, leader_fitness: Array, points: Array, fitness: Array) -> None:
    """Insert each point that beats a leader, moving the worse leaders down. A tie keeps the older."""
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
    """Draw one of 0, ..., count - 1 that is not among `taken`."""
    while True:
        drawn, is_new = next_integer(stream, count), True
        for other in taken:
            is_new &= drawn != other
        if is_new:
            return drawn

"""The best point of a run and its convergence trace, kept by compiled code in one array. Lower is better."""

import functools
import math

import numpy as np

from raytune_meta.numerics.compiled import Array, inlined, kernel

# One array, because each argument of a kernel costs as much as evaluating a small population.
# Its layout: these slots, then the trace's evaluations, then the trace's values, then the best point.
_VALUE, _VIOLATION, _COUNT, _LENGTH, _OPEN_UNTIL, _STRIDE, _OPTIMUM, _DECADE, _SLOTS = range(9)
_CAPACITY = 160
_CHECKPOINTS = 50
_BEST_X = _SLOTS + 2 * _CAPACITY
_DECADES = np.array([float(f"1e{power}") for power in range(8, -17, -1)] + [-math.inf])

# Infeasible points rank from 1e70 up, in order of violation; below 1e150, so that squaring them cannot overflow.
_INFEASIBLE_SCALE, _LEAST_VIOLATION, _MOST_VIOLATION, _WORST_FEASIBLE = 1e100, 1e-30, 1e50, 1e69


class Ledger:
    def __init__(self, dim: int, expected_evaluations: int, optimum: float | None) -> None:
        self._book = book = np.zeros(_BEST_X + dim)
        book[_VALUE] = book[_BEST_X:] = math.nan
        book[_STRIDE] = expected_evaluations / _CHECKPOINTS
        book[_OPTIMUM] = math.nan if optimum is None else optimum
        self.enter = functools.partial(_enter, book)  # a method's frame would cost a run several per cent

    def enter_constrained(self, points: Array, values: Array, violations: Array) -> None:
        _enter_constrained(self._book, points, values, violations)

    def read(self) -> tuple[float, float, Array, Array, Array]:
        """The best value, its violation and point, and the trace's evaluations and values."""
        book, length = self._book, int(self._book[_LENGTH])
        trace = book[_SLOTS:_BEST_X].reshape(2, _CAPACITY)[:, :length].copy()
        return float(book[_VALUE]), float(book[_VIOLATION]), book[_BEST_X:].copy(), trace[0], trace[1]


@inlined
def _trace(book: Array, evaluation: float, value: float) -> None:
    """Keeps the last improvement before each checkpoint, and the first to reach each power of ten of error."""
    length = int(book[_LENGTH])
    if evaluation > book[_OPEN_UNTIL] and length < _CAPACITY:
        length += 1
        book[_LENGTH] = length
        book[_OPEN_UNTIL] = min(2.0 * evaluation - 1.0, evaluation + book[_STRIDE])
    book[_SLOTS + length - 1] = evaluation
    book[_SLOTS + _CAPACITY + length - 1] = value
    while value - book[_OPTIMUM] <= _DECADES[int(book[_DECADE])] and book[_DECADE] < len(_DECADES) - 1:
        book[_DECADE] += 1
        book[_OPEN_UNTIL] = 0.0


@inlined
def _keep(book: Array, points: Array, row: int) -> None:
    if row >= 0:
        for d in range(points.shape[1]):
            book[_BEST_X + d] = points[row, d]


@kernel
def _enter(book: Array, points: Array, values: Array, stop_below: float) -> int:
    """Enters the points in order, up to the first below `stop_below`, and says how many. NaN becomes infinity."""
    best_row, entered = -1, 0
    for row in range(len(values)):
        value = values[row]
        entered += 1
        if value != value:
            values[row] = math.inf
        elif not value >= book[_VALUE]:  # also true while the best is still NaN
            book[_VALUE], best_row = value, row
            _trace(book, book[_COUNT] + entered, value)
        if value < stop_below:
            break
    book[_COUNT] += entered
    _keep(book, points, best_row)
    return entered


@kernel
def _enter_constrained(book: Array, points: Array, values: Array, violations: Array) -> None:
    best_row = -1
    for row in range(len(values)):
        value, violation = values[row], violations[row]
        is_first = book[_VALUE] != book[_VALUE]
        is_better = violation < book[_VIOLATION] or (violation == book[_VIOLATION] and value < book[_VALUE])
        if value == value and (is_first or is_better):
            book[_VALUE], book[_VIOLATION], best_row = value, violation, row
            if violation == 0.0:
                _trace(book, book[_COUNT] + row + 1, value)
    book[_COUNT] += len(values)
    _keep(book, points, best_row)


@kernel
def total_violation(constraints: Array) -> Array:
    """The sum of each row's positive entries; NaN counts as infinite."""
    totals = np.zeros(constraints.shape[0])
    for row in range(constraints.shape[0]):
        for column in range(constraints.shape[1]):
            g = constraints[row, column]
            totals[row] += math.inf if g != g else max(g, 0.0)
    return totals


@kernel
def rank_by_feasibility(values: Array, violations: Array, penalty: float) -> Array:
    """One number that orders points by Deb's rules (2000) or, given a penalty above 0, by that static penalty."""
    fitness = np.empty(len(values))
    for row in range(len(values)):
        if penalty > 0.0:
            rank = values[row] + penalty * violations[row]
        elif violations[row] > 0.0:
            rank = _INFEASIBLE_SCALE * min(max(violations[row], _LEAST_VIOLATION), _MOST_VIOLATION)
        else:
            rank = min(values[row], _WORST_FEASIBLE)
        fitness[row] = rank if rank == rank and values[row] == values[row] else math.inf
    return fitness

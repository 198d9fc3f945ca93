"""A user's constraints, in any of SciPy's forms, as numbers that are at most 0 where a point is feasible."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from raytune_meta.errors import InputError
from raytune_meta.numerics.compiled import Array
from raytune_meta.problems.base import EQUALITY_TOLERANCE
from raytune_meta.problems.returned import as_numbers

_RULE = "A constraint must return numbers, and it returned"


@dataclass(eq=False)
class Constraint:
    """`low <= function(x) <= high`. Without a function it is `matrix @ x` that is limited, or else `x` itself."""

    low: Array
    high: Array
    function: Callable[[Array], Any] | None = None
    matrix: Array | None = None
    vectorized: bool = False
    _takes_rows: bool = False  # it has been seen to

    def excess(self, points: Array) -> Array:
        """A row for each point, and a column for each finite limit."""
        values = self._values(points)
        if not {self.low.size, self.high.size} <= {1, values.shape[1]}:
            count = max(self.low.size, self.high.size)
            raise InputError(f"A constraint has limits for {count} values, and it returned {values.shape[1]}.")
        low, high = (np.broadcast_to(side, values.shape[1:]) for side in (self.low, self.high))
        slack, has_low, has_high = EQUALITY_TOLERANCE * (low == high), np.isfinite(low), np.isfinite(high)
        return np.hstack([values[:, has_high] - (high + slack)[has_high], (low - slack)[has_low] - values[:, has_low]])

    def _values(self, points: Array) -> Array:
        if self.function is None:
            return points if self.matrix is None else np.array([(self.matrix * x).sum(axis=1) for x in points])
        if not self.vectorized:
            return np.array([self._numbers(self.function(point.copy())).ravel() for point in points])
        rows = self._rows(self.function(points.copy()), len(points))
        if not self._takes_rows and 1 < len(points) in (points.shape[1], rows.shape[1]):
            self._rows(self.function(points[:1].copy()), 1)  # a square array cannot show which way round it is
        self._takes_rows = True
        return rows

    def _rows(self, result: Any, count: int) -> Array:
        # A list or tuple holds an array for each constraint; an array has a row for each point.
        is_listed = isinstance(result, list | tuple)
        rows = np.column_stack(list(map(self._numbers, result))) if is_listed else self._numbers(result)
        if rows.shape[:1] != (count,):
            raise InputError(
                f"Vectorized constraints must return a row for each of {count} points, not an array of {rows.shape}. "
                "They are given a point in each row, where SciPy gives one in each column: use `.T`."
            )
        return rows.reshape(count, -1)

    def _numbers(self, result: Any) -> Array:
        # Limits such as `lb: 1` say what True means, and a limit of 0 does not.
        has_own_limits = any(side[np.isfinite(side)].any() for side in (self.low, self.high))
        sense, example = ("least", "x[0] - 2") if np.isfinite(self.low).any() else ("most", "2 - x[0]")
        why = f"Return a number that is at {sense} 0 where the point is feasible: `{example}` for `x[0] >= 2`."
        return as_numbers(result, _RULE, why_not_boolean="" if has_own_limits else why)


def all_excesses(constraints: Sequence[Constraint], points: Array) -> Array:
    return np.ascontiguousarray(np.hstack([each.excess(points) for each in constraints]))

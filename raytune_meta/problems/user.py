"""Wraps a user's function as a Problem."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from raytune_meta.errors import InputError
from raytune_meta.numerics.compiled import Array
from raytune_meta.problems.base import Problem


def box(lower: ArrayLike, upper: ArrayLike, dim: int | None = None) -> tuple[Array, Array]:
    """Checked bounds of one length, from numbers or lists."""
    sides = [np.asarray(side, dtype=np.float64) for side in (lower, upper)]
    sizes = {side.size for side in sides if side.ndim} | ({dim} if dim is not None else set())
    if len(sizes) != 1 or 0 in sizes:
        found = f"The bounds and `dim` disagree on the dimension: {sorted(sizes)}" if sizes else "`dim` is missing"
        raise InputError(f"{found}.\nGive `dim` with one number for each bound, or lists of equal length.")
    low, high = (np.broadcast_to(side, tuple(sizes)).copy() for side in sides)
    if not (np.abs(low) < 1e150).all() or not (np.abs(high) < 1e150).all():
        raise InputError("Every bound must be a finite number.\nGive a box that holds the values that you expect.")
    if (low > high).any():
        at = int(np.argmax(low > high))
        raise InputError(
            f"In coordinate {at} the lower bound {low[at]:g} is above the upper, {high[at]:g}.\nSwap them."
        )
    return low, high


def wrap(
    function: Callable[..., Any],
    lower: Array,
    upper: Array,
    constraints: Callable[..., Any] | None = None,
    vectorized: bool = False,
    maximize: bool = False,
    optimum: float | None = None,
) -> Problem:
    return Problem(
        getattr(function, "__name__", "function"),
        lower,
        upper,
        functools.partial(_all_values if vectorized else _each_value, function),
        optimum=optimum,
        maximize=maximize,
        _constraints=constraints and functools.partial(_constraint_rows, constraints, vectorized),
        _pure=False,
    )


def _each_value(function: Callable[..., Any], points: Array) -> Array:
    values = np.empty(len(points))
    for row, point in enumerate(points):
        value = function(point.copy())
        values[row] = value if isinstance(value, float) else _numbers(value, 1, "one number")[0]
    return values


def _all_values(function: Callable[..., Any], points: Array) -> Array:
    return _numbers(function(points.copy()), len(points), f"a number for each of the {len(points)} rows")


def _constraint_rows(function: Callable[..., Any], vectorized: bool, points: Array) -> Array:
    if not vectorized:
        return np.array([_numbers(function(point.copy()), None, "numbers") for point in points])
    result = function(points.copy())
    # A list or tuple holds an array for each constraint; an array has a row for each point.
    rows = np.column_stack(result) if isinstance(result, list | tuple) else np.asarray(result)
    if rows.shape[:1] != (len(points),):
        raise ValueError(f"vectorized constraints must return a row for each of {len(points)} points, not {rows.shape}")
    return _numbers(rows, None, "numbers").reshape(len(points), -1)


def _numbers(result: Any, count: int | None, wanted: str) -> Array:
    array = np.asarray(result)
    if array.dtype.kind == "O" and all(hasattr(item, "__float__") for item in array.flat):
        array = array.astype(np.float64)
    if array.dtype.kind not in "fiub" or count not in (None, array.size):
        got = f"an array of shape {array.shape}" if array.size > 1 else repr(result)
        raise ValueError(f"the function must return {wanted}, and it returned {got}")
    return array.astype(np.float64).ravel()

"""Short ways to write the Definition of a function that needs no data."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from raytune_meta.numerics.compiled import Array
from raytune_meta.problems.base import BatchFunction, Definition, Problem, noise_stream


def vector(value: ArrayLike, dim: int) -> Array:
    """Make a vector from a sequence, or by repeating a number."""
    return np.full(dim, value, dtype=np.float64)


def scalable(
    name: str,
    values: BatchFunction,
    box: tuple[float, float],
    description: str,
    *,
    at: float | Callable[[int], Array] = 0.0,
    optimum: float | Callable[[int], float] = 0.0,
    noisy: bool = False,
    **entry: Any,
) -> Definition:
    """Define a function of any dimension. The minimiser `at` and the `optimum` may depend on that dimension."""

    def build(dim: int, _: Path | None) -> Problem:
        best = optimum(dim) if callable(optimum) else optimum
        minimizer = vector(at(dim) if callable(at) else at, dim)
        noise = noise_stream() if noisy else None
        return Problem(name, vector(box[0], dim), vector(box[1], dim), values, best, minimizer, _noise=noise)

    return Definition(name, build, description, **entry)


def fixed(
    name: str,
    values: BatchFunction,
    box: tuple[ArrayLike, ArrayLike],
    description: str,
    *,
    at: Sequence[float],
    optimum: float = 0.0,
    **entry: Any,
) -> Definition:
    """Define a function of as many variables as its minimiser `at` has."""

    def build(dim: int, _: Path | None) -> Problem:
        return Problem(name, vector(box[0], dim), vector(box[1], dim), values, optimum, vector(at, dim))

    return Definition(name, build, description, dims=(len(at),), default_dim=len(at), **entry)

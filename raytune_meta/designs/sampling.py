"""What the designs that sample the unit cube share."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from raytune_meta.designs.base import Point, values_at
from raytune_meta.errors import InputError
from raytune_meta.study import Factor


def sample_size(samples: int | None, default: int) -> int:
    if samples is not None and samples < 1:
        raise InputError(f"`samples` must be at least 1, and {samples} is not.\nLeave it out to take {default}.")
    return default if samples is None else samples


def generator(seed: int) -> np.random.Generator:
    return np.random.default_rng(seed % 2**64)


def sobol_sequence(size: int, dimensions: int, seed: int) -> NDArray[np.float64]:
    """The start of a scrambled Sobol' sequence; a longer one begins with the same points."""
    from scipy.stats import qmc  # a second to import, which counting runs need not pay

    return qmc.Sobol(dimensions, rng=generator(seed)).random_base2((size - 1).bit_length())[:size]


def points_at(factors: Sequence[Factor], units: NDArray[np.float64]) -> list[Point]:
    return [Point(values_at(factors, row)) for row in units.tolist()]

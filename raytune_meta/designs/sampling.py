"""What the designs that sample the unit cube share."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from raytune_meta.designs.base import Point, values_at
from raytune_meta.errors import InputError
from raytune_meta.model import Factor

SPACE_FILLING_SAMPLES = 128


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


def space_filling_count(factors: Sequence[Factor], samples: int | None) -> int:
    return sample_size(samples, SPACE_FILLING_SAMPLES) if factors else 1


def space_filling_points(
    factors: Sequence[Factor], samples: int | None, draw: Callable[[int, int], NDArray[np.float64]]
) -> list[Point]:
    """`draw(size, dimensions)` gives points of the unit cube."""
    if not factors:
        return [Point({})]
    units = draw(space_filling_count(factors, samples), len(factors))
    return [Point(values_at(factors, row)) for row in units.tolist()]

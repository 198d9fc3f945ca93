"""The base class and random streams for the designs that sample the unit cube."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from raytune_meta.designs.base import Design, Point, values_at
from raytune_meta.model import Factor
from raytune_meta.util.arrays import Floats


class Sampled(Design):
    """Draws `samples` sets of points."""

    settings: ClassVar[Mapping[str, int]] = {"samples": 128}

    def units(self, size: int, dimensions: int, seed: int) -> Floats:
        """Points of the unit cube, a row for each. A design whose points come in sets overrides `draw` instead."""
        raise NotImplementedError

    def draw(self, factors: Sequence[Factor], size: int, seed: int) -> list[Point]:
        """`size` sets of points, for at least one factor."""
        return [Point(values_at(factors, row)) for row in self.units(size, len(factors), seed).tolist()]

    def count(self, factors: Sequence[Factor], samples: int | None) -> int:
        return (samples or self.settings["samples"]) * self.set_size(factors) if factors else 1

    def points(self, factors: Sequence[Factor], samples: int | None, seed: int) -> list[Point]:
        return self.draw(factors, samples or self.settings["samples"], seed) if factors else [Point({})]


def generator(seed: int) -> np.random.Generator:
    return np.random.default_rng(seed % 2**64)


def sobol_sequence(size: int, dimensions: int, seed: int) -> Floats:
    """The start of a scrambled Sobol' sequence; a longer one begins with the same points."""
    from scipy.stats import qmc  # a second to import, which counting runs need not pay

    return qmc.Sobol(dimensions, rng=generator(seed)).random_base2((size - 1).bit_length())[:size]

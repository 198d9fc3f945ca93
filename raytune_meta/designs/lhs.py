"""A Latin hypercube: each parameter's range is covered evenly. Another sample size gives other points."""

from collections.abc import Sequence

from raytune_meta.designs.base import Point
from raytune_meta.designs.sampling import SPACE_FILLING_SAMPLES, generator, space_filling_count, space_filling_points
from raytune_meta.model import Factor

DEFAULT_SAMPLES = SPACE_FILLING_SAMPLES
count = space_filling_count


def points(factors: Sequence[Factor], samples: int | None, seed: int) -> list[Point]:
    from scipy.stats import qmc  # a second to import, which counting runs need not pay

    return space_filling_points(
        factors, samples, lambda size, k: qmc.LatinHypercube(k, rng=generator(seed)).random(size)
    )

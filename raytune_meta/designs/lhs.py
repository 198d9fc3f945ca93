"""A Latin hypercube: each parameter's range is covered evenly. Another sample size gives other points."""

from collections.abc import Sequence

from raytune_meta.designs.base import Point
from raytune_meta.designs.sampling import generator, points_at, sample_size
from raytune_meta.study import Factor

DEFAULT_SAMPLES = 128


def count(factors: Sequence[Factor], samples: int | None) -> int:
    return sample_size(samples, DEFAULT_SAMPLES) if factors else 1


def points(factors: Sequence[Factor], samples: int | None, seed: int) -> list[Point]:
    if not factors:
        return [Point({})]
    from scipy.stats import qmc  # a second to import, which counting runs need not pay

    return points_at(factors, qmc.LatinHypercube(len(factors), rng=generator(seed)).random(count(factors, samples)))

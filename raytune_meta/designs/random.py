"""Independent random points; a larger sample extends a smaller one."""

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
    return points_at(factors, generator(seed).random((count(factors, samples), len(factors))))

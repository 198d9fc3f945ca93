"""Independent random points; a larger sample extends a smaller one."""

from collections.abc import Sequence

from raytune_meta.designs.base import Point
from raytune_meta.designs.sampling import SPACE_FILLING_SAMPLES, generator, space_filling_count, space_filling_points
from raytune_meta.model import Factor

DEFAULT_SAMPLES = SPACE_FILLING_SAMPLES
count = space_filling_count


def points(factors: Sequence[Factor], samples: int | None, seed: int) -> list[Point]:
    return space_filling_points(factors, samples, lambda size, k: generator(seed).random((size, k)))

"""Independent random points; a larger sample extends a smaller one."""

from raytune_meta.designs.sampling import Sampled, generator
from raytune_meta.util.arrays import Floats


class RandomSample(Sampled):
    description = __doc__
    sentence = "The design was a uniform random sample{size}."

    def units(self, size: int, dimensions: int, seed: int) -> Floats:
        return generator(seed).random((size, dimensions))

"""A Latin hypercube: each parameter's range is covered evenly. Another sample size gives other points."""

from raytune_meta.designs.sampling import Sampled, generator
from raytune_meta.util.arrays import Floats


class LatinHypercube(Sampled):
    description = __doc__
    sentence = "The design was a Latin hypercube{size}."

    def units(self, size: int, dimensions: int, seed: int) -> Floats:
        from scipy.stats import qmc  # a second to import, which counting runs need not pay

        return qmc.LatinHypercube(dimensions, rng=generator(seed)).random(size)

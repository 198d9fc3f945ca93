"""Evenly spread points of a Sobol' sequence; a larger sample extends a smaller one."""

from raytune_meta.designs.sampling import Sampled, sobol_sequence
from raytune_meta.util.arrays import Floats


class QuasiMonteCarlo(Sampled):
    description = __doc__
    sentence = "The design was a quasi-Monte Carlo sample{size}."

    def units(self, size: int, dimensions: int, seed: int) -> Floats:
        return sobol_sequence(size, dimensions, seed)

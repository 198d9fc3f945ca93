"""Saltelli's scheme for Sobol' indices: each parameter's share of the variance, alone and with interactions.

A base point costs two configurations more than there are parameters. Its `slot` 0 and 1 are independent points
A and B, and slot 2 + j is A with parameter j from B. A larger sample extends a smaller one.
"""

from collections.abc import Sequence

from raytune_meta.designs.base import Point, values_at
from raytune_meta.designs.sampling import sample_size, sobol_sequence
from raytune_meta.model import Factor

DEFAULT_SAMPLES = 256


def count(factors: Sequence[Factor], samples: int | None) -> int:
    return sample_size(samples, DEFAULT_SAMPLES) * (len(factors) + 2) if factors else 1


def points(factors: Sequence[Factor], samples: int | None, seed: int) -> list[Point]:
    if not factors:
        return [Point({})]
    k = len(factors)
    design = []
    for base, row in enumerate(sobol_sequence(sample_size(samples, DEFAULT_SAMPLES), 2 * k, seed).tolist()):
        a, b = row[:k], row[k:]
        slots = [a, b, *([*a[:j], b[j], *a[j + 1 :]] for j in range(k))]
        design += [Point(values_at(factors, units), {"base": base, "slot": slot}) for slot, units in enumerate(slots)]
    return design

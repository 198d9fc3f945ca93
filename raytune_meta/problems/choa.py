"""The thirty functions of Khishe and Mosavi (2020), doi:10.1016/j.eswa.2020.113338: F1 to F23, and seven of Mishra's.

Unlike the paper: the five whose formulas have two variables are two-dimensional, and misprints are corrected.
"""

import math
from functools import partial
from pathlib import Path

import numpy as np

from raytune_meta.numerics.compiled import Array, inlined, kernel
from raytune_meta.numerics.elementary import cos, exp, power, sin
from raytune_meta.problems import classical
from raytune_meta.problems.base import Definition, Problem
from raytune_meta.problems.cec_kernels import schaffer_f6
from raytune_meta.problems.defining import fixed, scalable, vector
from raytune_meta.problems.rows import as_vector, row_sums

REVISION = 1


@kernel
def bird(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        sine, cosine, gap = sin(x[i, 0]), cos(x[i, 1]), x[i, 0] - x[i, 1]
        values[i] = sine * exp((1.0 - cosine) ** 2) + cosine * exp((1.0 - sine) ** 2) + gap * gap
    return values


@kernel
def tube_holder(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        a, b = x[i, 0], x[i, 1]
        values[i] = -4.0 * abs(sin(a) * cos(b) * exp(abs(cos((a * a + b * b) / 200.0))))
    return values


@inlined
def _envelope(level: float, a: float, b: float) -> float:
    return exp(abs(level - math.sqrt(a * a + b * b) / math.pi))


@kernel
def cross_in_tray(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        a, b = x[i, 0], x[i, 1]
        values[i] = -1e-4 * power(abs(sin(a) * sin(b) * _envelope(100.0, a, b)) + 1.0, 0.1)
    return values


@kernel
def pen_holder(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        a, b = x[i, 0], x[i, 1]
        values[i] = -exp(-1.0 / abs(cos(a) * cos(b) * _envelope(1.0, a, b)))
    return values


@kernel
def egg_holder(x: Array) -> Array:
    terms = np.empty(x.shape)
    z, t = as_vector(x), as_vector(terms)
    for k in range(z.size - 1):
        a, b = z[k], z[k + 1] + 47.0
        t[k] = -b * sin(math.sqrt(abs(b + a / 2.0))) - a * sin(math.sqrt(abs(a - b)))
    return row_sums(terms, 1)


# By dynamic programming along the chain of coordinates, on a grid, and then polished: best known, not proven.
_EGG_HOLDER_OPTIMA = {
    2: -959.6406627208509,
    5: -3719.724836323855,
    10: -8291.240067524881,
    20: -17455.870853604403,
    30: -26607.722260627375,
    40: -35771.46683833051,
    50: -44923.32193482218,
    100: -90718.26495138349,
}


def _build_egg_holder(dim: int, _: Path | None) -> Problem:
    optimum, minimizer = _EGG_HOLDER_OPTIMA.get(dim), np.array([512, 404.2318051]) if dim == 2 else None
    return Problem("egg_holder", vector(-512, dim), vector(512, dim), egg_holder, optimum, minimizer)


_SCHAFFER = partial(schaffer_f6, False)
# fmt: off
MEMBERS = (
    *classical.MEMBERS,
    fixed("bird", bird, (-math.tau, math.tau), "Two global minima on a diagonal valley", at=[4.70104313, 3.1529385],
          optimum=-106.76453674926468, aliases=("f24",)),
    fixed("schaffer_6", _SCHAFFER, (-100, 100), "Rings of local minima", at=[0, 0], aliases=("f25",)),
    scalable("sine_envelope", _SCHAFFER, (-100, 100), "schaffer_6 summed over neighbouring coordinates", min_dim=2,
             aliases=("f26",)),
    fixed("test_tube_holder", tube_holder, (-10, 10), "A lattice of wells of nearly equal depth", at=[1.57060261, 0],
          optimum=-10.872300105622745, lower_outside_box=True, aliases=("f27",)),
    fixed("cross_in_tray", cross_in_tray, (-10, 10), "Four global minima between sharp ridges", at=[1.34940662] * 2,
          optimum=-2.062611870822737, aliases=("f28",)),
    fixed("pen_holder", pen_holder, (-11, 11), "Four global minima near the corners", at=[9.64616767] * 2,
          optimum=-0.9635348327265058, lower_outside_box=True, aliases=("f29",)),
    Definition("egg_holder", _build_egg_holder, "Rugged, with its best basins near the walls", min_dim=2,
               lower_outside_box=True, aliases=("f30",)),
)
# fmt: on

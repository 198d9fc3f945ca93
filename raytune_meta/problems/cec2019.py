"""CEC 2019, the 100-digit challenge (Price, Awad, Ali and Suganthan 2018), as the organisers' C code computes it.

Unlike that code: f1 to f3 sum in double precision, not in `long double`, whose width depends on the processor.
"""

import numpy as np

from raytune_meta.numerics.compiled import Array, inlined, kernel
from raytune_meta.problems.cec_data import packaged_folder
from raytune_meta.problems.cec_recipes import (
    ACKLEY,
    GRIEWANK,
    HAPPY_CAT,
    RASTRIGIN,
    SCHAFFER_F6,
    SCHWEFEL,
    WEIERSTRASS,
    cec_function,
)
from raytune_meta.problems.defining import fixed
from raytune_meta.problems.rows import row_sums

REVISION = 1
_T8 = np.array([128.0, 0, -256, 0, 160, 0, -32, 0, 1])  # the Chebyshev polynomial, highest power first
_SAMPLES = np.arange(-144, 145) / 144  # 32 D + 1 points of [-1, 1]
_INVERSE_HILBERT = [16, -120, 240, -140, -120, 1200, -2700, 1680, 240, -2700, 6480, -4200, -140, 1680, -4200, 2800]
_OCTAHEDRON = [sign * 0.7039468473095744 * (axis == j) for axis in range(3) for sign in (1, -1) for j in range(3)]


@inlined
def _polynomial(coefficients: Array, y: float) -> float:
    value = coefficients[0]
    for j in range(1, 9):
        value = y * value + coefficients[j]
    return value


@kernel
def chebyshev(x: Array) -> Array:
    terms = np.empty((len(x), len(_SAMPLES)))
    for i in range(len(x)):
        coefficients = x[i]
        for k in range(len(_SAMPLES)):
            excess = abs(_polynomial(coefficients, _SAMPLES[k])) - 1.0
            terms[i, k] = 0.0 if excess <= 0.0 else excess * excess
    values, target = row_sums(terms, 0), _polynomial(_T8, 1.2)
    for i in range(len(x)):
        end = _polynomial(x[i], 1.2)  # the organisers' code tests this end twice and -1.2 never
        values[i] += 1.0 + (2.0 * end * end if end < target else 0.0)
    return values


@kernel
def hilbert(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        total = 0.0
        for row in range(4):
            for column in range(4):
                entry = 0.0
                for k in range(4):
                    entry += 1.0 / (row + k + 1) * x[i, 4 * k + column]
                total += abs(entry - 1.0 if row == column else entry)
        values[i] = total + 1.0
    return values


@kernel
def lennard_jones(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        energy = 0.0
        for a in range(0, 18, 3):
            for b in range(a + 3, 18, 3):
                dx, dy, dz = x[i, a] - x[i, b], x[i, a + 1] - x[i, b + 1], x[i, a + 2] - x[i, b + 2]
                square = dx * dx + dy * dy + dz * dz
                sixth = square * square * square
                energy += 1e20 if sixth <= 1e-10 else (1.0 / sixth - 2.0) / sixth
        values[i] = energy + 12.7120622568 + 1.0
    return values


MEMBERS = (
    fixed("cec2019.f1", chebyshev, (-8192, 8192), "Storn's Chebyshev fitting", at=_T8.tolist(), optimum=1.0),
    fixed("cec2019.f2", hilbert, (-16384, 16384), "Inverse Hilbert matrix", at=_INVERSE_HILBERT, optimum=1.0),
    fixed("cec2019.f3", lennard_jones, (-4, 4), "Lennard-Jones cluster of six atoms", at=_OCTAHEDRON, optimum=1.0),
    *(
        cec_function(f"cec2019.f{n}", recipe, 1.0, (10,), lambda _: packaged_folder(2019), n)
        for n, recipe in enumerate((RASTRIGIN, GRIEWANK, WEIERSTRASS, SCHWEFEL, SCHAFFER_F6, HAPPY_CAT, ACKLEY), 4)
    ),
)

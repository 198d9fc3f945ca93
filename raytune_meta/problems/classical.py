"""F1 to F23: Yao, Liu and Lin (1999), "Evolutionary programming made faster", doi:10.1109/4235.771163.

Unlike the paper: F6 has no floor, as in most later work (`floored_step` has it).
"""

import math
from functools import partial

import numpy as np

from raytune_meta.numerics.compiled import Array, inlined, kernel
from raytune_meta.numerics.elementary import cos, cos_turns, exp, sin, sin_turns
from raytune_meta.problems.defining import fixed, scalable
from raytune_meta.problems.rows import as_vector, row_products, row_sums

REVISION = 1


@kernel
def sphere(x: Array) -> Array:
    terms = np.empty(x.shape)
    z, t = as_vector(x), as_vector(terms)
    for k in range(z.size):
        t[k] = z[k] * z[k]
    return row_sums(terms, 0)


@kernel
def schwefel_2_22(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        total, product = 0.0, 1.0
        for j in range(x.shape[1]):
            total += abs(x[i, j])
            product *= abs(x[i, j])
        values[i] = total + (product if product == product else 0.0)  # an overflow met a zero
    return values


@kernel
def schwefel_1_2(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        total, running = 0.0, 0.0
        for j in range(x.shape[1]):
            running += x[i, j]
            total += running * running
        values[i] = total
    return values


@kernel
def schwefel_2_21(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        largest, total = 0.0, 0.0
        for j in range(x.shape[1]):
            size = abs(x[i, j])
            largest = size if size > largest else largest
            total += size
        values[i] = largest if total == total else total  # a comparison alone would drop a NaN
    return values


@kernel
def rosenbrock(x: Array) -> Array:
    terms = np.empty(x.shape)
    z, t = as_vector(x), as_vector(terms)
    for k in range(z.size - 1):
        valley, slope = z[k + 1] - z[k] * z[k], z[k] - 1.0
        t[k] = 100.0 * valley * valley + slope * slope
    return row_sums(terms, 1)  # a row's last term reaches into the next row


@kernel
def step(x: Array) -> Array:
    terms = np.empty(x.shape)
    z, t = as_vector(x), as_vector(terms)
    for k in range(z.size):
        t[k] = (z[k] + 0.5) * (z[k] + 0.5)
    return row_sums(terms, 0)


@kernel
def quartic(x: Array) -> Array:
    terms = np.empty(x.shape)
    for i in range(len(x)):
        for j in range(x.shape[1]):
            square = x[i, j] * x[i, j]
            terms[i, j] = (j + 1) * square * square
    return row_sums(terms, 0)


@kernel
def schwefel(x: Array) -> Array:
    terms = np.empty(x.shape)
    z, t = as_vector(x), as_vector(terms)
    for k in range(z.size):
        t[k] = -z[k] * sin(math.sqrt(abs(z[k])))
    return row_sums(terms, 0)


@kernel
def rastrigin(x: Array) -> Array:
    terms = np.empty(x.shape)
    z, t = as_vector(x), as_vector(terms)
    for k in range(z.size):
        t[k] = z[k] * z[k] - 10.0 * cos_turns(z[k]) + 10.0
    return row_sums(terms, 0)


@kernel
def ackley(x: Array) -> Array:
    squares, cosines = np.empty(x.shape), np.empty(x.shape)
    z, s, c = as_vector(x), as_vector(squares), as_vector(cosines)
    for k in range(z.size):
        s[k], c[k] = z[k] * z[k], cos_turns(z[k])
    values, ripples, dim = row_sums(squares, 0), row_sums(cosines, 0), x.shape[1]
    for i in range(len(x)):  # grouped so that the optimum is exactly 0
        values[i] = 20.0 * (1.0 - exp(-0.2 * math.sqrt(values[i] / dim))) + math.e * (1.0 - exp(ripples[i] / dim - 1.0))
    return values


@kernel
def griewank(x: Array) -> Array:
    scales, factors = np.empty(x.shape[1]), np.empty(x.shape)
    for j in range(x.shape[1]):
        scales[j] = 1.0 / (math.tau * math.sqrt(j + 1.0))
    for i in range(len(x)):
        for j in range(x.shape[1]):
            factors[i, j] = x[i, j] * scales[j]
    f = as_vector(factors)
    for k in range(f.size):
        f[k] = cos_turns(f[k])
    values, products = sphere(x), row_products(factors)
    for i in range(len(x)):
        values[i] = values[i] / 4000.0 - products[i] + 1.0
    return values


@inlined
def _penalty(x: float, edge: float) -> float:
    """The paper's u(x, edge, 100, 4)."""
    excess = abs(x) - edge
    return 100.0 * (excess * excess) * (excess * excess) if excess > 0.0 else 0.0


@inlined
def _sin_squared(turns: float) -> float:
    sine = sin_turns(turns)
    return sine * sine


@kernel
def penalized_1(x: Array) -> Array:
    terms, weight = np.empty(x.shape), math.pi / x.shape[1]
    z, t = as_vector(x), as_vector(terms)
    for k in range(z.size - 1):
        y = (z[k] + 1.0) / 4.0  # the paper's y - 1; its sine squared is the same
        t[k] = weight * y * y * (1.0 + 10.0 * _sin_squared((z[k + 1] + 1.0) / 8.0)) + _penalty(z[k], 10.0)
    values = row_sums(terms, 1)
    for i in range(len(x)):
        y = (x[i, -1] + 1.0) / 4.0
        values[i] += weight * (10.0 * _sin_squared((x[i, 0] + 1.0) / 8.0) + y * y) + _penalty(x[i, -1], 10.0)
    return values


@kernel
def penalized_2(x: Array) -> Array:
    terms = np.empty(x.shape)
    z, t = as_vector(x), as_vector(terms)
    for k in range(z.size - 1):
        t[k] = 0.1 * (z[k] - 1.0) * (z[k] - 1.0) * (1.0 + _sin_squared(1.5 * z[k + 1])) + _penalty(z[k], 5.0)
    values = row_sums(terms, 1)
    for i in range(len(x)):
        last = x[i, -1]
        ends = _sin_squared(1.5 * x[i, 0]) + (last - 1.0) * (last - 1.0) * (1.0 + _sin_squared(last))
        values[i] += 0.1 * ends + _penalty(last, 5.0)
    return values


@kernel
def foxholes(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        total = 0.0
        for row in range(5):
            for column in range(5):
                a, b = x[i, 0] - 16.0 * (column - 2), x[i, 1] - 16.0 * (row - 2)
                a, b = a * a * a, b * b * b
                total += 1.0 / (5 * row + column + 1 + a * a + b * b)
        values[i] = 1.0 / (0.002 + total)
    return values


_KOWALIK_A = np.array([0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246])
_KOWALIK_B = 1 / np.array([0.25, 0.5, 1, 2, 4, 6, 8, 10, 12, 14, 16])


@kernel
def kowalik(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        total = 0.0
        for k in range(len(_KOWALIK_A)):
            b = _KOWALIK_B[k]
            residual = _KOWALIK_A[k] - x[i, 0] * (b * b + b * x[i, 1]) / (b * b + b * x[i, 2] + x[i, 3])
            total += residual * residual
        values[i] = total
    return values


@kernel
def six_hump_camel(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        a, b = x[i, 0], x[i, 1]
        values[i] = 4.0 * a**2 - 2.1 * a**4 + a**6 / 3.0 + a * b - 4.0 * b**2 + 4.0 * b**4
    return values


@kernel
def branin(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        a, b = x[i, 0], x[i, 1]
        valley = b - 5.1 / (4.0 * math.pi * math.pi) * a * a + 5.0 / math.pi * a - 6.0
        values[i] = valley * valley + 10.0 * (1.0 - 1.0 / (8.0 * math.pi)) * cos(a) + 10.0
    return values


@kernel
def goldstein_price(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        a, b = x[i, 0], x[i, 1]
        first = (a + b + 1.0) ** 2 * (19.0 - 14.0 * a + 3.0 * a * a - 14.0 * b + 6.0 * a * b + 3.0 * b * b)
        second = (2.0 * a - 3.0 * b) ** 2 * (18.0 - 32.0 * a + 12.0 * a * a + 48.0 * b - 36.0 * a * b + 27.0 * b * b)
        values[i] = (1.0 + first) * (30.0 + second)
    return values


_HARTMANN_C = np.array([1.0, 1.2, 3.0, 3.2])
_HARTMANN_3 = (
    np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]]),
    np.array([[0.3689, 0.117, 0.2673], [0.4699, 0.4387, 0.747], [0.1091, 0.8732, 0.5547], [0.03815, 0.5743, 0.8828]]),
)
_HARTMANN_6 = (
    np.array(
        [[10, 3, 17, 3.5, 1.7, 8], [0.05, 10, 17, 0.1, 8, 14], [3, 3.5, 1.7, 10, 17, 8], [17, 8, 0.05, 10, 0.1, 14]]
    ),
    np.array(
        [
            [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
            [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
            [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665],
            [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
        ]
    ),
)


@kernel
def hartmann(a: Array, p: Array, x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        total = 0.0
        for k in range(4):
            distance = 0.0
            for j in range(x.shape[1]):
                distance += a[k, j] * (x[i, j] - p[k, j]) * (x[i, j] - p[k, j])
            total -= _HARTMANN_C[k] * exp(-distance)
        values[i] = total
    return values


# fmt: off
_SHEKEL_A = np.array([[4, 4, 4, 4], [1, 1, 1, 1], [8, 8, 8, 8], [6, 6, 6, 6], [3, 7, 3, 7],
                      [2, 9, 2, 9], [5, 5, 3, 3], [8, 1, 8, 1], [6, 2, 6, 2], [7, 3.6, 7, 3.6]])
# fmt: on
_SHEKEL_C = np.array([0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5])


@kernel
def shekel(wells: int, x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        total = 0.0
        for k in range(wells):
            distance = 0.0
            for j in range(4):
                distance += (x[i, j] - _SHEKEL_A[k, j]) * (x[i, j] - _SHEKEL_A[k, j])
            total -= 1.0 / (distance + _SHEKEL_C[k])
        values[i] = total
    return values


# fmt: off
MEMBERS = (
    scalable("sphere", sphere, (-100, 100), "Sum of squares", aliases=("f1",)),
    scalable("schwefel_2_22", schwefel_2_22, (-10, 10), "Sum plus product of absolute values", aliases=("f2",)),
    scalable("schwefel_1_2", schwefel_1_2, (-100, 100), "Sum of squared partial sums", aliases=("f3",)),
    scalable("schwefel_2_21", schwefel_2_21, (-100, 100), "Largest absolute value", aliases=("f4",)),
    scalable("rosenbrock", rosenbrock, (-30, 30), "A narrow curved valley", at=1, min_dim=2, aliases=("f5",)),
    scalable("step", step, (-100, 100), "Sum of (x + 0.5)², without a floor", at=-0.5, aliases=("f6",)),
    scalable("quartic", quartic, (-1.28, 1.28), "Weighted fourth powers plus uniform noise", noisy=True,
             aliases=("f7",)),
    scalable("schwefel", schwefel, (-500, 500), "Schwefel 2.26: the best basins lie far apart", at=420.96874636,
             optimum=lambda dim: -418.9828872724337 * dim, lower_outside_box=True, aliases=("f8",)),
    scalable("rastrigin", rastrigin, (-5.12, 5.12), "A bowl with a lattice of local minima", aliases=("f9",)),
    scalable("ackley", ackley, (-32, 32), "A rippled plateau with a central funnel", aliases=("f10",)),
    scalable("griewank", griewank, (-600, 600), "A bowl minus a product of cosines", aliases=("f11",)),
    scalable("penalized_1", penalized_1, (-50, 50), "First generalised penalised function", at=-1, aliases=("f12",)),
    scalable("penalized_2", penalized_2, (-50, 50), "Second generalised penalised function", at=1, aliases=("f13",)),
    fixed("foxholes", foxholes, (-65.536, 65.536), "Shekel's 25 foxholes", at=[-31.97833484] * 2,
          optimum=0.9980038377944502, aliases=("f14",)),
    fixed("kowalik", kowalik, (-5, 5), "Least-squares fit of an enzyme reaction",
          at=[0.192833453, 0.190836239, 0.123117296, 0.13576599], optimum=3.0748598780560606e-4, aliases=("f15",)),
    fixed("six_hump_camel", six_hump_camel, (-5, 5), "Six local minima, two of them global",
          at=[0.089842013, -0.712656403], optimum=-1.0316284534898774, aliases=("f16",)),
    fixed("branin", branin, ([-5, 0], [10, 15]), "Three global minima", at=[math.pi, 2.275],
          optimum=0.3978873577297383, aliases=("f17",)),
    fixed("goldstein_price", goldstein_price, (-2, 2), "A polynomial with four local minima", at=[0, -1],
          optimum=3.0, aliases=("f18",)),
    fixed("hartmann_3", partial(hartmann, *_HARTMANN_3), (0, 1), "Four Gaussian wells",
          at=[0.114614339, 0.55564885, 0.852546954], optimum=-3.8627821478207554, aliases=("f19",)),
    fixed("hartmann_6", partial(hartmann, *_HARTMANN_6), (0, 1), "Four Gaussian wells",
          at=[0.20168951, 0.15001069, 0.47687397, 0.27533243, 0.31165162, 0.65730053], optimum=-3.3223680114155147,
          aliases=("f20",)),
    fixed("shekel_5", partial(shekel, 5), (0, 10), "Five narrow wells", at=[4.00003715, 4.00013328] * 2,
          optimum=-10.153199679058227, aliases=("f21",)),
    fixed("shekel_7", partial(shekel, 7), (0, 10), "Seven narrow wells",
          at=[4.00057292, 4.00068937, 3.99948971, 3.99960616], optimum=-10.40294056681866, aliases=("f22",)),
    fixed("shekel_10", partial(shekel, 10), (0, 10), "Ten narrow wells",
          at=[4.00074653, 4.00059293, 3.9996634, 3.9995098], optimum=-10.536409816692043, aliases=("f23",)),
)
# fmt: on

"""The 38 functions of Zaeimi and Ghoddosian (2020), Table 1, doi:10.1007/s00500-019-04646-4, in its dimensions.

Unlike the paper, whose table has many misprints: the formulas are the standard ones.
"""

import itertools
import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from raytune_meta.numerics.compiled import Array, kernel
from raytune_meta.numerics.elementary import cos, exp
from raytune_meta.problems import cec2017, choa
from raytune_meta.problems.base import Definition, Problem
from raytune_meta.problems.cec_kernels import weighted_squares, zakharov
from raytune_meta.problems.classical import sphere
from raytune_meta.problems.defining import fixed, scalable, vector
from raytune_meta.problems.rows import as_vector, row_sums

REVISION = 1


@kernel
def beale(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        a, b = x[i, 0], x[i, 1]
        values[i] = (1.5 - a + a * b) ** 2 + (2.25 - a + a * b * b) ** 2 + (2.625 - a + a * b * b * b) ** 2
    return values


@kernel
def three_hump_camel(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        a, b = x[i, 0], x[i, 1]
        values[i] = 2.0 * a * a - 1.05 * a**4 + a**6 / 6.0 + a * b + b * b
    return values


@kernel
def colville(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        a, b, c, d = x[i, 0], x[i, 1], x[i, 2], x[i, 3]
        valleys = 100.0 * (a * a - b) ** 2 + (a - 1.0) ** 2 + 90.0 * (c * c - d) ** 2 + (c - 1.0) ** 2
        values[i] = valleys + 10.1 * ((b - 1.0) ** 2 + (d - 1.0) ** 2) + 19.8 * (b - 1.0) * (d - 1.0)
    return values


@kernel
def easom(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        a, b = x[i, 0], x[i, 1]
        values[i] = -cos(a) * cos(b) * exp(-((a - math.pi) ** 2) - (b - math.pi) ** 2)
    return values


@kernel
def exponential(x: Array) -> Array:
    values = sphere(x)
    for i in range(len(x)):
        values[i] = -exp(-0.5 * values[i])
    return values


@kernel
def matyas(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        a, b = x[i, 0], x[i, 1]
        values[i] = 0.26 * (a * a + b * b) - 0.48 * a * b
    return values


@kernel
def trid(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        total, previous = 0.0, 0.0
        for j in range(x.shape[1]):
            total += (x[i, j] - 1.0) * (x[i, j] - 1.0) - x[i, j] * previous
            previous = x[i, j]
        values[i] = total
    return values


@kernel
def dixon_price(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        total = (x[i, 0] - 1.0) ** 2
        for j in range(1, x.shape[1]):
            total += (j + 1) * (2.0 * x[i, j] * x[i, j] - x[i, j - 1]) ** 2
        values[i] = total
    return values


@kernel
def powell(x: Array) -> Array:
    values = np.zeros(len(x))
    for i in range(len(x)):
        for j in range(0, x.shape[1] - 3, 4):
            a, b, c, d = x[i, j], x[i, j + 1], x[i, j + 2], x[i, j + 3]
            values[i] += (a + 10.0 * b) ** 2 + 5.0 * (c - d) ** 2 + (b - 2.0 * c) ** 4 + 10.0 * (a - d) ** 4
    return values


@kernel
def floored_step(x: Array) -> Array:
    terms = np.empty(x.shape)
    z, t = as_vector(x), as_vector(terms)
    for k in range(z.size):
        whole = np.floor(z[k] + 0.5)
        t[k] = whole * whole
    return row_sums(terms, 0)


def sum_squares(x: Array) -> Array:
    return weighted_squares(np.arange(1.0, x.shape[1] + 1), x)


def _build_trid(dim: int, _: Path | None) -> Problem:
    i, edge, optimum = np.arange(1.0, dim + 1), dim * dim, -dim * (dim + 4) * (dim - 1) / 6
    return Problem("trid", vector(-edge, dim), vector(edge, dim), trid, optimum, i * (dim + 1 - i))


def _dixon_price_minimizer(dim: int) -> Array:
    return np.array(list(itertools.accumulate([1.0] * dim, lambda previous, _: math.sqrt(previous / 2))))


# fmt: off
OTHERS = (
    fixed("beale", beale, (-4.5, 4.5), "Flat valleys between steep corners", at=[3, 0.5]),
    fixed("three_hump_camel", three_hump_camel, (-5, 5), "Three local minima", at=[0, 0]),
    fixed("colville", colville, (-10, 10), "Two coupled Rosenbrock valleys", at=[1, 1, 1, 1]),
    fixed("easom", easom, (-100, 100), "One small well in a plain", at=[math.pi] * 2, optimum=-1.0),
    scalable("exponential", exponential, (-1, 1), "One Gaussian well", optimum=-1.0),
    fixed("matyas", matyas, (-10, 10), "A tilted quadratic trough", at=[0, 0]),
    Definition("trid", _build_trid, "A quadratic that couples neighbours, on ±D²", min_dim=2),
    scalable("zakharov", zakharov, (-5, 10), "A sphere plus powers of one weighted sum"),
    scalable("dixon_price", dixon_price, (-10, 10), "A chain of curved valleys", at=_dixon_price_minimizer),
    scalable("powell", powell, (-4, 5), "Singular at its optimum; reads whole groups of four variables", min_dim=4),
    scalable("floored_step", floored_step, (-100, 100), "Sum of floor(x + 0.5)²"),
    scalable("sum_squares", sum_squares, (-10, 10), "Squares weighted by their index"),
)
_TABLE = (  # (function, dimension)
    ("beale", 2), ("three_hump_camel", 2), ("six_hump_camel", 2), ("colville", 4), ("easom", 2),
    ("exponential", 2), ("exponential", 4), ("exponential", 8), ("hartmann_3", 3), ("hartmann_6", 6),
    ("kowalik", 4), ("matyas", 2), ("schaffer_6", 2), ("trid", 6), ("zakharov", 10),
    ("ackley", 20), ("dixon_price", 20), ("griewank", 20), ("penalized_1", 20), ("penalized_2", 20),
    ("powell", 20), ("rosenbrock", 20), ("schwefel_2_22", 20), ("schwefel_2_21", 20), ("schwefel_1_2", 20),
    ("sphere", 20), ("floored_step", 20), ("sum_squares", 20), ("quartic", 20), ("rastrigin", 20),
    *((f"cec2017.f{n}", 30) for n in (1, 3, 4, 10, 11, 20, 21, 30)),
)
# fmt: on
_OWN_EDGES = {"griewank": 100, "schwefel_2_22": 100}  # where its box is not the usual one
_ORIGINALS = {entry.name: entry for entry in (*OTHERS, *choa.MEMBERS, *cec2017.MEMBERS)}


def _member(number: int, original: Definition, paper_dim: int) -> Definition:
    name, edge = f"cha.f{number}", _OWN_EDGES.get(original.name)

    def build(dim: int, data: Path | None) -> Problem:
        problem = replace(original.build(dim, data), name=name)
        return problem if edge is None else replace(problem, lower=vector(-edge, dim), upper=vector(edge, dim))

    description = original.name if edge is None else f"{original.name} on ±{edge}"
    return replace(original, name=name, build=build, description=description, aliases=(), default_dim=paper_dim)


MEMBERS = tuple(_member(n, _ORIGINALS[name], dim) for n, (name, dim) in enumerate(_TABLE, 1))

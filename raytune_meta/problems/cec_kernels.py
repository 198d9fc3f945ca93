"""The basic functions of the CEC suites that F1 to F23 lack. Each takes points already shifted, scaled and rotated."""

import math

import numpy as np

from raytune_meta.numerics.compiled import Array, kernel
from raytune_meta.numerics.elementary import cos, cos_turns, exp, log, power, sin, sin_turns
from raytune_meta.problems.classical import sphere
from raytune_meta.problems.rows import as_vector, row_sums


@kernel
def _successors(x: Array) -> Array:
    """Each coordinate's next one, and the first for the last."""
    following = np.empty(x.shape)
    z, f = as_vector(x), as_vector(following)
    for k in range(z.size - 1):
        f[k] = z[k + 1]
    for i in range(len(x)):
        following[i, -1] = x[i, 0]
    return following


@kernel
def weighted_squares(weights: Array, x: Array) -> Array:
    terms = np.empty(x.shape)
    for i in range(len(x)):
        for j in range(x.shape[1]):
            terms[i, j] = weights[j] * x[i, j] * x[i, j]
    return row_sums(terms, 0)


@kernel
def different_powers(x: Array) -> Array:
    terms = np.empty(x.shape)
    z, t = as_vector(x), as_vector(terms)
    for i in range(len(x)):
        for j in range(x.shape[1]):
            terms[i, j] = j + 1.0
    for k in range(z.size):
        t[k] = power(abs(z[k]), t[k])
    return row_sums(terms, 0)


@kernel
def zakharov(x: Array) -> Array:
    values = np.empty(len(x))
    for i in range(len(x)):
        squares, weighted = 0.0, 0.0
        for j in range(x.shape[1]):
            squares += x[i, j] * x[i, j]
            weighted += 0.5 * (j + 1) * x[i, j]
        square = weighted * weighted
        values[i] = squares + square + square * square
    return values


@kernel
def levy(x: Array) -> Array:
    terms = np.empty(x.shape)
    z, t = as_vector(x), as_vector(terms)
    for k in range(z.size):
        rise = (z[k] - 1.0) / 4.0  # w - 1, which leaves the squared sines as they are
        sine = sin(math.pi * rise + 1.0)
        t[k] = rise * rise * (1.0 + 10.0 * sine * sine)
    values = row_sums(terms, 1)
    for i in range(len(x)):
        rise = (x[i, -1] - 1.0) / 4.0
        first, last = sin_turns((x[i, 0] - 1.0) / 8.0), sin_turns(rise)
        values[i] += first * first + rise * rise * (1.0 + last * last)
    return values


@kernel
def schaffer_f7(x: Array) -> Array:
    terms = np.empty(x.shape)
    z, t = as_vector(x), as_vector(terms)
    for k in range(z.size - 1):
        radius = math.sqrt(z[k] * z[k] + z[k + 1] * z[k + 1])
        sine = sin(50.0 * power(radius, 0.2))
        t[k] = math.sqrt(radius) * (1.0 + sine * sine)
    values, pairs = row_sums(terms, 1), x.shape[1] - 1
    for i in range(len(x)):
        values[i] = values[i] * values[i] / (pairs * pairs)
    return values


@kernel
def schaffer_f6(closed: bool, x: Array) -> Array:
    """Sum over neighbouring coordinates; if `closed`, the last and the first are neighbours too."""
    terms = _successors(x)
    z, t = as_vector(x), as_vector(terms)
    for k in range(z.size):
        squares = z[k] * z[k] + t[k] * t[k]
        sine, damping = sin(math.sqrt(squares)), 1.0 + 0.001 * squares
        t[k] = 0.5 + (sine * sine - 0.5) / (damping * damping)
    return row_sums(terms, 0 if closed else 1)


@kernel
def griewank_rosenbrock(x: Array) -> Array:
    terms = _successors(x)
    z, t = as_vector(x), as_vector(terms)
    for k in range(z.size):
        valley, slope = z[k] * z[k] - t[k], z[k] - 1.0
        inner = 100.0 * valley * valley + slope * slope
        t[k] = inner * inner / 4000.0 - cos(inner) + 1.0
    return row_sums(terms, 0)


@kernel
def weierstrass(x: Array) -> Array:
    terms = np.zeros(x.shape)
    z, t = as_vector(x), as_vector(terms)
    amplitude, frequency = 1.0, 1.0
    for _ in range(21):
        for k in range(z.size):
            t[k] += amplitude * (cos_turns(frequency * (z[k] + 0.5)) + 1.0)  # every cosine is -1 at the optimum
        amplitude, frequency = 0.5 * amplitude, 3.0 * frequency
    return row_sums(terms, 0)


@kernel
def folded_schwefel(x: Array) -> Array:
    """Schwefel 2.26, folded back and penalised beyond 500."""
    terms, dim = np.empty(x.shape), x.shape[1]
    z, t = as_vector(x), as_vector(terms)
    for k in range(z.size):
        size = abs(z[k])
        folded = 500.0 - (size - 500.0 * np.floor(size / 500.0)) if size > 500.0 else size
        excess = size - 500.0 if size > 500.0 else 0.0
        t[k] = excess * excess * (1e-4 / dim) - math.copysign(folded, z[k]) * sin(math.sqrt(folded))
    values = row_sums(terms, 0)
    for i in range(len(x)):
        values[i] += 418.9828872724338 * dim
    return values


@kernel
def katsuura(x: Array) -> Array:
    terms, dim = np.zeros(x.shape), x.shape[1]
    z, t = as_vector(x), as_vector(terms)
    scale, weight = 1.0, 1.0
    for _ in range(32):
        scale, weight = 2.0 * scale, 0.5 * weight
        for k in range(z.size):
            t[k] += abs(scale * z[k] - np.rint(scale * z[k])) * weight
    for i in range(len(x)):
        for j in range(dim):
            terms[i, j] = 1.0 + (j + 1) * terms[i, j]
    for k in range(z.size):
        t[k] = log(t[k])
    values, exponent = row_sums(terms, 0), 10.0 / power(float(dim), 1.2)
    for i in range(len(x)):
        values[i] = (exp(exponent * values[i]) - 1.0) * (10.0 / (dim * dim))
    return values


@kernel
def happy_cat(x: Array) -> Array:
    values, sums, dim = sphere(x), row_sums(x, 0), x.shape[1]
    for i in range(len(x)):
        values[i] = math.sqrt(math.sqrt(abs(values[i] - dim))) + (0.5 * values[i] + sums[i]) / dim + 0.5
    return values


@kernel
def hgbat(x: Array) -> Array:
    values, sums, dim = sphere(x), row_sums(x, 0), x.shape[1]
    for i in range(len(x)):
        squares = values[i]
        values[i] = math.sqrt(abs(squares * squares - sums[i] * sums[i])) + (0.5 * squares + sums[i]) / dim + 0.5
    return values


@kernel
def lunacek(x: Array, rotated: Array) -> Array:
    """The lower of two bowls in `x`, plus Rastrigin's ripples in `rotated`."""
    dim = x.shape[1]
    flatness = 1.0 - 1.0 / (2.0 * math.sqrt(dim + 20.0) - 8.2)
    gap = 2.5 + math.sqrt(5.25 / flatness)
    squares, cosines = np.empty(x.shape), np.empty(x.shape)
    z, r, s, c = as_vector(x), as_vector(rotated), as_vector(squares), as_vector(cosines)
    for k in range(z.size):
        s[k], c[k] = (z[k] + gap) * (z[k] + gap), cos_turns(r[k])
    values, far, ripples = sphere(x), row_sums(squares, 0), row_sums(cosines, 0)
    for i in range(len(x)):
        second = flatness * far[i] + dim
        values[i] = (values[i] if values[i] < second else second) + 10.0 * (dim - ripples[i])
    return values

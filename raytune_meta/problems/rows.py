"""Sums and products along rows, always from left to right, so that a point's value is the same in any batch.

A function fills an array with its terms in one long loop, which vectorises, and then reduces each row here.
"""

import numpy as np

from raytune_meta.numerics.compiled import Array, inlined, kernel


@inlined
def as_vector(x: Array) -> Array:
    """View a C-ordered array as one vector."""
    return x.reshape(x.size)


@kernel
def row_sums(terms: Array, omitted: int) -> Array:
    """The sum of each row without its last `omitted` terms."""
    rows, columns = terms.shape[0], terms.shape[1] - omitted
    sums = np.empty(rows)
    whole = rows - rows % 4
    for i in range(0, whole, 4):  # four rows at once, because each addition must wait for the one before it
        row, a, b, c, d = np.uint64(i), 0.0, 0.0, 0.0, 0.0
        for j in range(columns):
            a += terms[row, j]
            b += terms[row + np.uint64(1), j]
            c += terms[row + np.uint64(2), j]
            d += terms[row + np.uint64(3), j]
        sums[i], sums[i + 1], sums[i + 2], sums[i + 3] = a, b, c, d
    for i in range(whole, rows):
        a = 0.0
        for j in range(columns):
            a += terms[i, j]
        sums[i] = a
    return sums


@kernel
def row_products(factors: Array) -> Array:
    products = np.empty(factors.shape[0])
    for i in range(factors.shape[0]):
        product = 1.0
        for j in range(factors.shape[1]):
            product *= factors[i, j]
        products[i] = product
    return products

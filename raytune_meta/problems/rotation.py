"""Multiplies a batch of points by a matrix, with every sum taken from left to right, as in the CEC organisers' code.

BLAS reorders those sums, and the compiler does not keep them in registers by itself. So the innermost loop is written
in LLVM's portable vectors, which give the same bits on any processor, whatever the width of its own.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from raytune_meta.numerics.compiled import Array, kernel

_ROWS, _LANES = 4, 8  # a tile of the product: eight AVX2 registers


def packed(matrix: Array) -> Array:
    """The matrix as `rotate` reads it: transposed, and padded with zeros to whole tiles."""
    return np.ascontiguousarray(np.pad(matrix.T, ((0, 0), (0, -len(matrix) % _LANES))))


@intrinsic
def _multiply_tile(_: Any, left: Any, right: Any, product: Any, row: Any, column: Any) -> Any:
    """Fill the tile of `product = left @ right` whose corner is (row, column). All three are C-ordered."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        arrays = zip(signature.args[:3], arguments[:3], strict=True)
        left, right, product = (context.make_array(kind)(context, builder, value) for kind, value in arrays)
        row, column = arguments[3:]
        rows = [builder.add(row, row.type(k)) for k in range(_ROWS)]
        lanes, int32 = ir.VectorType(ir.DoubleType(), _LANES), ir.IntType(32)
        first_lane_everywhere = ir.VectorType(int32, _LANES)(None)

        def address(array: Any, i: Any, j: Any, kind: Any) -> Any:
            offset = builder.add(builder.mul(i, builder.extract_value(array.shape, 1)), j)
            return builder.bitcast(builder.gep(array.data, [offset]), kind.as_pointer())

        sums = [cgutils.alloca_once_value(builder, lanes(None)) for _ in rows]
        with cgutils.for_range(builder, builder.extract_value(left.shape, 1)) as loop:
            factors = builder.load(address(right, loop.index, column, lanes), align=8)
            for i, total in zip(rows, sums, strict=True):
                one = builder.load(address(left, i, loop.index, ir.DoubleType()))
                one = builder.insert_element(lanes(None), one, int32(0))
                terms = builder.fmul(builder.shuffle_vector(one, one, first_lane_everywhere), factors)
                builder.store(builder.fadd(builder.load(total), terms), total)
        for i, total in zip(rows, sums, strict=True):
            builder.store(builder.load(total), address(product, i, column, lanes), align=8)

    return types.void(left, right, product, types.intp, types.intp), generate


@kernel
def rotate(shift: Array, rate: float, matrix: Array, offset: float, x: Array) -> Array:
    """M (rate (x - shift)) + offset for each row x, where `matrix` is `packed(M)`."""
    count, dim = x.shape
    rows = count + -count % _ROWS
    y, product, z = np.empty((rows, dim)), np.empty((rows, matrix.shape[1])), np.empty((count, dim))
    for i in range(count):
        for j in range(dim):
            y[i, j] = (x[i, j] - shift[j]) * rate
    for i in range(count, rows):
        for j in range(dim):
            y[i, j] = 0.0
    for column in range(0, matrix.shape[1], _LANES):
        for row in range(0, rows, _ROWS):
            _multiply_tile(y, matrix, product, row, column)
    for i in range(count):
        for j in range(dim):
            z[i, j] = product[i, j] + offset
    return z

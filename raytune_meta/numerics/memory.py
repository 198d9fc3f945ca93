"""Views and copies for use inside kernels, where numba's own are slow to run or to compile.

Unpacking an array in a kernel forgets that its rows are contiguous, and then no loop over them vectorises.
The views made here remember, and count no references: they must not outlive the kernel that made them.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

_FLOAT_BYTES = 8


def _is_plain(array: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and array.dtype == types.float64


def _split(array: Any, count: Any, dimensions: int) -> Any:
    """The signature and code of a function that views array[0], ..., array[count - 1], each as 1-D or 2-D."""
    if not (_is_plain(array) and isinstance(count, types.IntegerLiteral)):
        return None
    part = types.Array(types.float64, dimensions, "C")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = context.make_array(array)(context, builder, arguments[0])
        shape, item = cgutils.unpack_tuple(builder, whole.shape)[1:], cgutils.intp_t(_FLOAT_BYTES)
        size = builder.mul(*shape) if len(shape) == 2 else shape[0]
        shape, strides = ([size], [item]) if dimensions == 1 else (shape, [builder.mul(shape[1], item), item])
        views = []
        for index in range(count.literal_value):
            view = context.make_array(part)(context, builder)
            data = builder.gep(whole.data, [builder.mul(size, cgutils.intp_t(index))])
            views.append(populate_array(view, data, shape, strides, item, meminfo=None)._getvalue())
        return context.make_tuple(builder, signature.return_type, views)

    return types.UniTuple(part, count.literal_value)(array, count), generate


@intrinsic(prefer_literal=True)
def layers(_: Any, array: Any, count: Any) -> Any:
    """The first `count` layers of a 3-D array."""
    return _split(array, count, 2)


@intrinsic(prefer_literal=True)
def flat(_: Any, array: Any, count: Any) -> Any:
    """The first `count` layers of a 3-D array, or rows of a 2-D one, each as one vector."""
    return _split(array, count, 1)


@intrinsic
def copy_floats(_: Any, target: Any, start: Any, source: Any, source_start: Any, count: Any) -> Any:
    """target.flat[start : start + count] = source.flat[source_start : source_start + count]"""
    if not (_is_plain(target) and _is_plain(source)):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        to, origin = (
            builder.gep(context.make_array(signature.args[i])(context, builder, arguments[i]).data, [arguments[i + 1]])
            for i in (0, 2)
        )
        cgutils.raw_memmove(builder, to, origin, arguments[4], _FLOAT_BYTES)

    return types.void(target, types.intp, source, types.intp, types.intp), generate

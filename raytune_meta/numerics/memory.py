"""Named views of an algorithm's state, row copies, and a float's bits as an integer, for use inside kernels.

These are intrinsics for speed. On the 30-D sphere, views by plain indexing and `reshape` slow a run of pso by 5 % and
one of gwo by 26 %; copying by a plain loop slows them by 12 % and 14 % (`benchmarks.run_speed.ours`).
The views count no references, so they must not outlive the kernel that made them.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from raytune_meta.numerics.compiled import Array

Fields = TypeVar("Fields", bound=tuple[Array, ...])  # a NamedTuple that names the layers of a state
_FLOAT_BYTES = 8


def _is_plain(array: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and array.dtype == types.float64


def _viewer(ndim: int) -> Callable[[type[Fields], Array], Fields]:
    """Make a function that views the first layers of a 3-D array as a NamedTuple of `ndim`-dimensional arrays."""

    def view(_: Any, fields: Any, state: Any) -> Any:
        if not (isinstance(fields, types.NamedTupleClass) and _is_plain(state) and state.ndim == 3):
            return None
        layer, count = types.Array(types.float64, ndim, "C"), len(fields.instance_class._fields)

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            whole, item = context.make_array(state)(context, builder, arguments[1]), cgutils.intp_t(_FLOAT_BYTES)
            rows, columns = cgutils.unpack_tuple(builder, whole.shape)[1:]
            size = builder.mul(rows, columns)
            shape, strides = ([size], [item]) if ndim == 1 else ([rows, columns], [builder.mul(columns, item), item])
            views = []
            for index in range(count):
                empty = context.make_array(layer)(context, builder)
                data = builder.gep(whole.data, [builder.mul(size, cgutils.intp_t(index))])
                views.append(populate_array(empty, data, shape, strides, item, meminfo=None)._getvalue())
            return context.make_tuple(builder, signature.return_type, views)

        return types.NamedUniTuple(layer, count, fields.instance_class)(fields, state), generate

    return intrinsic(view)


as_matrices = _viewer(2)  # each field is (population, dim)
as_vectors = _viewer(1)  # each field is (population * dim,)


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


def _reinterpret(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


@intrinsic
def float_from_bits(_: Any, bits: Any) -> Any:
    return types.float64(bits), _reinterpret


@intrinsic
def bits_of_float(_: Any, value: Any) -> Any:
    return types.int64(types.float64), _reinterpret

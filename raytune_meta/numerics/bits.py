"""Reinterprets a float's bits as an integer and back, for use inside kernels."""

from typing import Any

from numba import types
from numba.extending import intrinsic


def _reinterpret(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


@intrinsic
def float_from_bits(_: Any, bits: Any) -> Any:
    return types.float64(bits), _reinterpret


@intrinsic
def bits_of_float(_: Any, value: Any) -> Any:
    return types.int64(types.float64), _reinterpret

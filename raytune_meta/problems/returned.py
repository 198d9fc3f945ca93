"""Turns what a user's code gives into numbers, and refuses what would only look like them."""

from typing import Any

import numpy as np

from raytune_meta.errors import InputError
from raytune_meta.numerics.compiled import Array


def as_numbers(thing: Any, rule: str, *, why_not_boolean: str = "") -> Array:
    """A new array of floats, with NaN for masked values. `rule` opens the message if it holds anything else."""
    if isinstance(thing, list | tuple) and not all(isinstance(item, float) for item in thing):
        # One by one, since NumPy would turn a True or a masked value among numbers into a number.
        parts = [as_numbers(item, rule, why_not_boolean=why_not_boolean) for item in thing]
        if len({part.shape for part in parts}) > 1:
            return np.concatenate([part.ravel() for part in parts])
        return np.array(parts)
    array = np.asarray(thing)
    if isinstance(thing, np.ma.MaskedArray) and np.ma.is_masked(thing):
        rest = as_numbers(thing.filled(0), rule, why_not_boolean=why_not_boolean)
        return np.where(np.ma.getmaskarray(thing), np.nan, rest)
    if array.dtype.kind == "O" and array.ndim:
        return as_numbers(array.tolist(), rule, why_not_boolean=why_not_boolean)
    if array.dtype.kind == "b" and why_not_boolean:
        raise InputError(f"{rule} True or False. {why_not_boolean}")
    if array.dtype.kind == "c":
        raise InputError(f"{rule} a complex number. Take `abs` or `.real`, or look for a root of a negative number.")
    if array.dtype.kind not in "fiub" and not (array.dtype.kind == "O" and hasattr(array.item(), "__float__")):
        raise InputError(f"{rule} {repr(thing)[:200]}.")
    return array.astype(np.float64, order="C")

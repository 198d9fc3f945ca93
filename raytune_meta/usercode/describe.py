"""A fingerprint for a live Python callable, equal from one process to the next.

A pickle will not do: it holds file names, line numbers and addresses, which a notebook changes at every start.
"""

import dis
import hashlib
import sys
import types
from typing import Any

import numpy as np

from raytune_meta.usercode.imports import is_library
from raytune_meta.util.fingerprint import digest

_NOT_BEHAVIOUR = {"__dict__", "__doc__", "__firstlineno__", "__module__", "__slotnames__", "__weakref__", "_abc_impl"}


class Description:
    """Walks a callable's code and all that it refers to, stopping at installed libraries."""

    def __init__(self, function: Any) -> None:
        self.own_modules: set[types.ModuleType] = set()  # the user's, which a worker may not be able to import
        self._seen: dict[int, Any] = {}
        self.fingerprint = digest(self._describe(function))

    def _describe(self, thing: Any) -> str:
        if thing is None or isinstance(thing, bool | int | float | complex | str | bytes):
            return repr(thing)
        if isinstance(thing, np.ndarray) and thing.dtype != object:
            return f"{thing.dtype} {thing.shape} {hashlib.sha256(thing.tobytes()).hexdigest()}"
        if isinstance(thing, tuple):  # never marked as seen: whether equal tuples are one object is chance
            return digest(*map(self._describe, thing))
        if id(thing) in self._seen:
            return "seen"
        self._seen[id(thing)] = thing  # kept alive, so that its id is not reused
        return digest(type(thing).__name__, self._describe(self._parts(thing)))

    def _parts(self, thing: Any) -> tuple[Any, ...]:
        if isinstance(thing, list):
            return tuple(thing)
        if isinstance(thing, dict):
            return tuple(thing.items())
        if isinstance(thing, set | frozenset):
            return tuple(sorted(map(self._describe, thing)))
        if isinstance(thing, types.CodeType):
            return thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames
        if isinstance(thing, types.ModuleType):
            return _public(vars(thing)) if self._is_own(thing.__name__) else (thing.__name__,)
        if isinstance(thing, types.FunctionType):
            return self._function_parts(thing)
        if isinstance(thing, type):
            return (thing.__bases__, _public(vars(thing))) if self._is_own(thing.__module__) else (thing.__qualname__,)
        if isinstance(thing, types.MethodType):
            return thing.__func__, thing.__self__
        if isinstance(thing, property):
            return (thing.fget,)
        if hasattr(type(thing), "py_func") or hasattr(thing, "__wrapped__"):  # numba, functools.cache, staticmethod
            return (getattr(thing, "py_func", None) or thing.__wrapped__,)
        try:
            reduced = thing.__reduce_ex__(4)
        except Exception:
            return ()  # cloudpickle will say that it cannot travel
        if isinstance(reduced, str):
            return (reduced,)
        return (*reduced[:3], *(list(items or ()) for items in reduced[3:5]))

    def _function_parts(self, function: types.FunctionType) -> tuple[Any, ...]:
        cells = tuple(_contents(cell) for cell in function.__closure__ or ())
        if not self._is_own(function.__module__):
            return function.__module__, function.__qualname__, cells
        used = tuple((name, function.__globals__.get(name)) for name in sorted(_global_names(function.__code__)))
        return function.__code__, function.__defaults__, function.__kwdefaults__, cells, used

    def _is_own(self, module_name: str | None) -> bool:
        module = sys.modules.get(module_name or "")
        if module is None or module_name == "__main__":
            return True
        if is_library(getattr(module, "__file__", None)):
            return False
        self.own_modules.add(module)
        return True


def _public(namespace: Any) -> tuple[Any, ...]:
    is_module = "__spec__" in namespace
    skipped = {name for name in namespace if name.startswith("__")} if is_module else _NOT_BEHAVIOUR
    return tuple((name, value) for name, value in namespace.items() if name not in skipped)


def _contents(cell: types.CellType) -> Any:
    try:
        return cell.cell_contents
    except ValueError:
        return None


def _global_names(code: types.CodeType) -> set[str]:
    names = {op.argval for op in dis.get_instructions(code) if op.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    return names.union(*(_global_names(inner) for inner in code.co_consts if isinstance(inner, types.CodeType)))

"""Describes a live Python object by its code and all the values that it refers to, alike in every process.

A pickle will not do: it holds file names, line numbers and addresses, which a notebook changes at every start.
The description is a hash for each named part, so that a change can be named, and a call counter set aside.
"""

import copyreg
import dis
import functools
import io
import random
import sys
import threading
import types
import weakref
from collections import ChainMap, deque
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from raytune_meta.usercode.hashing import file_hash, short_hash
from raytune_meta.usercode.imports import is_library

UNKNOWN = "?"  # the hash of a part that cannot be described, which is taken to differ even from itself
_NOT_BEHAVIOUR = {"__dict__", "__doc__", "__firstlineno__", "__module__", "__slotnames__", "__weakref__", "_abc_impl"}
_NOT_BEHAVIOUR |= {"__annotations__", "__static_attributes__", "__wrapped__"}
_PLAIN = (type(None), type(...), bool, float, complex, str, bytes)
_LOCKS = (type(threading.Lock()), type(threading.RLock()))
_SEEDED = (random._inst, np.random.mtrand._rand)  # by each run
_MOST_NAMED, _DEEPEST_NAME = 200, 6  # beyond these a whole structure is one part
_ARGUMENT_FLAGS = 0x2C  # *args, **kwargs, generator

_Children = Iterable[tuple[str, Any]]  # each with the step that leads to it; an empty step stays in the same part


class Description:
    def __init__(self, thing: Any, name: str, outer: "Description | None" = None) -> None:
        self.own_modules: set[types.ModuleType] = outer.own_modules if outer else set()  # workers may lack these
        self._met: ChainMap[int, tuple[str, Any]] = outer._met.new_child() if outer else ChainMap()
        texts: dict[str, list[str]] = {}
        waiting = deque([(name, True, thing)])
        while waiting:
            path, has_names, thing = waiting.popleft()
            own = texts.setdefault(path, [])
            try:
                text, children = self._open(thing, f"{path} {len(own)}")
                steps = list(children)
            except Exception:
                text, steps = UNKNOWN, []
            own.append(text)
            has_names = has_names and len(steps) <= _MOST_NAMED and path.count(".") < _DEEPEST_NAME
            for step, child in steps:
                if step and not has_names:
                    own.append(repr(step))
                waiting.append((f"{path}.{step}".replace(":", ";") if step and has_names else path, has_names, child))
        self.parts = {
            path: UNKNOWN if UNKNOWN in own else short_hash(ascii(own).encode()) for path, own in texts.items()
        }

    def _open(self, thing: Any, place: str) -> tuple[str, _Children]:
        """Text for the thing itself, and what it refers to."""
        kind = type(thing)
        if kind in _PLAIN or kind is int:
            return hex(thing) if kind is int else repr(thing), ()
        if (kind is np.ndarray or isinstance(thing, np.generic)) and not thing.dtype.hasobject:
            return f"{kind.__name__} {thing.dtype} {thing.shape} {short_hash(thing.tobytes())}", ()
        if kind is tuple:  # whether equal tuples are one object is chance
            return f"tuple {len(thing)}", _items(thing)
        if kind is types.CodeType:
            return _code(thing)
        if name := self._library_name(thing):
            return name, ()
        if kind is not frozenset and kind is not types.MethodType and not isinstance(thing, np.dtype):
            if id(thing) in self._met:
                return f"the same as {self._met[id(thing)][0]}", ()
            self._met[id(thing)] = place, thing  # kept alive, so that its id is not reused
        if kind is list:
            return f"list {len(thing)}", _items(thing)
        if kind in (set, frozenset):
            return self._set(thing), ()
        if kind in (dict, types.MappingProxyType):
            if all(type(key) is str for key in thing):
                return "dict", [("(keys)", tuple(thing)), *((key or "''", value) for key, value in thing.items())]
            return f"dict {len(thing)}", [("", list(thing)), *_items(list(thing.values()))]
        return kind.__name__, self._references(thing)

    def _references(self, thing: Any) -> _Children:
        if isinstance(thing, types.FunctionType):
            return self._of_function(thing)
        if isinstance(thing, types.ModuleType):
            self.own_modules.add(thing)
            return [(name, value) for name, value in vars(thing).items() if not name.startswith("__")]
        if isinstance(thing, type):
            self._note_module(thing.__module__)
            members = [(name, value) for name, value in vars(thing).items() if name not in _NOT_BEHAVIOUR]
            return [("(bases)", (thing.__name__, type(thing), *thing.__bases__)), *members]
        if isinstance(thing, types.MethodType):
            return [("(method)", thing.__func__), ("self", thing.__self__)]
        if isinstance(thing, staticmethod | classmethod):
            return [("", thing.__func__)]
        if isinstance(thing, property):
            return [("", thing.fget), ("(setter)", thing.fset)]
        if isinstance(thing, weakref.ref):
            return [("", thing())]
        if isinstance(thing, _LOCKS) or (isinstance(thing, io.IOBase) and (thing.closed or not thing.readable())):
            return []  # nothing can be read from these
        if isinstance(thing, functools.partial):
            return [("", thing.func), ("args", thing.args), ("keywords", thing.keywords), *_attributes(thing)]
        if type(thing).__module__.startswith("numba.") and "py_func" in getattr(thing, "__dict__", ()):
            return [("", thing.py_func), ("(options)", sorted(map(repr, thing.targetoptions.items())))]
        return _as_pickle_would(thing)

    def _of_function(self, function: types.FunctionType) -> _Children:
        code = function.__code__
        yield from _attributes(function)
        yield "(defaults)", (function.__defaults__, function.__kwdefaults__)
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            yield name, cell.cell_contents if cell != types.CellType() else None
        if is_library(code.co_filename):  # a closure that a library made
            yield "(code)", (function.__globals__.get("__name__"), code.co_qualname)
            return
        yield "(code)", code
        self._note_module(function.__globals__.get("__name__"))
        for operation, name in sorted(_global_names(code)):
            if operation != "IMPORT_NAME":
                yield name, function.__globals__.get(name)
            elif not is_library(file := getattr(sys.modules.get(name), "__file__", None)):
                yield f"(import {name})", file_hash(Path(str(file)))  # being loaded already, it would not be observed

    def _set(self, items: Any) -> str:
        """Sorted, since the order of a set differs between processes."""
        parts = [Description(item, "", self).parts for item in items]
        is_unknown = any(UNKNOWN in each.values() for each in parts)
        return UNKNOWN if is_unknown else f"set {sorted(map(repr, parts))}"

    def _library_name(self, thing: Any) -> str:
        """The name of a module, class or function that is installed; empty for anything else."""
        if any(thing is generator for generator in _SEEDED):
            return "a generator that each run seeds"
        if isinstance(thing, types.ModuleType):
            places = [vars(thing).get("__file__"), *vars(thing).get("__path__", ())]
            return f"module {thing.__name__}" * (thing.__name__ != "__main__" and all(map(is_library, places)))
        module, name = getattr(thing, "__module__", None), getattr(thing, "__qualname__", None)
        if not callable(thing) or not isinstance(module, str) or not isinstance(name, str):
            return ""
        if module not in sys.modules or not self._library_name(sys.modules[module]):
            return ""
        found = functools.reduce(lambda owner, part: getattr(owner, part, None), name.split("."), sys.modules[module])  # type: ignore[arg-type,return-value]
        is_built_in_type = isinstance(thing, type) and not thing.__flags__ & 1 << 9  # not made by a `class` statement
        return f"{module}.{name}" * (found is thing or is_built_in_type)

    def _note_module(self, name: str | None) -> None:
        if name != "__main__" and name in sys.modules and not self._library_name(sys.modules[name]):
            self.own_modules.add(sys.modules[name])


def changed_parts(before: Mapping[str, str], after: Mapping[str, str]) -> list[str]:
    return [name for name in before.keys() | after.keys() if before.get(name) != after.get(name)]


def _as_pickle_would(thing: Any) -> _Children:
    reducer = copyreg.dispatch_table.get(type(thing))
    reduced = reducer(thing) if reducer else thing.__reduce_ex__(4)
    if isinstance(reduced, str):  # a name, which says enough unless it is the name of the user's function inside
        return [("", thing.__wrapped__ if hasattr(thing, "__wrapped__") else (type(thing), reduced))]
    state, items, pairs = (*reduced[2:5], None, None, None)[:3]
    contents = [*(items or ()), *(pairs or ())]
    return [("(class)", reduced[:2]), ("", {} if state is None else state), ("(items)", contents)]


def _items(items: Any) -> _Children:
    """Only objects get names of their own: a list of numbers, which may be a growing record, is one part."""
    are_data = all(type(item) in (*_PLAIN, int) or isinstance(item, np.ndarray | np.generic) for item in items)
    return [("" if are_data else str(at), item) for at, item in enumerate(items)]


def _attributes(thing: Any) -> _Children:
    return [(name, value) for name, value in vars(thing).items() if name not in _NOT_BEHAVIOUR]


def _code(code: types.CodeType) -> tuple[str, _Children]:
    """By its instructions, since a docstring moves the constants that the bytes refer to."""
    instructions = list(dis.get_instructions(code))
    steps = [(each.opname, None if each.opcode in dis.hasconst else each.argval) for each in instructions]
    counts = code.co_argcount, code.co_kwonlyargcount, code.co_flags & _ARGUMENT_FLAGS
    constants = [code.co_consts[each.arg or 0] for each in instructions if each.opcode in dis.hasconst]
    return repr((counts, code.co_varnames, code.co_exceptiontable, steps)), [("", each) for each in constants]


def _global_names(code: types.CodeType) -> set[tuple[str, str]]:
    loads = ("LOAD_GLOBAL", "LOAD_NAME", "IMPORT_NAME")
    names = {(each.opname, each.argval) for each in dis.get_instructions(code) if each.opname in loads}
    return names.union(*(_global_names(inner) for inner in code.co_consts if isinstance(inner, types.CodeType)))

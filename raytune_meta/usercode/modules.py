"""Imports a user's modules under their own names, yet apart from the rest of the process.

Two folders may each have a `utils.py`, and a notebook may hold an older version of one. So a sweep's modules are in
`sys.modules` only while its code runs, and each sweep imports them afresh.
"""

import contextlib
import importlib
import os
import sys
from collections.abc import Iterator, Sequence
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from raytune_meta.usercode import watch
from raytune_meta.usercode.bundle import Bundle
from raytune_meta.usercode.imports import is_library


class SourceLoader(SourceFileLoader):
    """Compiles the source that the run's key names. Cached bytecode would miss an edit made within a second."""

    snapshot: bytes | None = None

    def get_code(self, fullname: str) -> CodeType:
        source = Path(self.path).read_bytes() if self.snapshot is None else self.snapshot
        return compile(source, self.path, "exec", dont_inherit=True)


class Modules:
    """The modules that some functions share. It is also the finder that `import` asks while they run."""

    def __init__(self, folders: Sequence[Path] = (), bundle: Bundle | None = None, files: Bundle | None = None) -> None:
        """`bundle` holds sources under `folders`. With `files`, the code runs in the folder that they are relative to.

        Without folders the code is a live object, which keeps the process's modules and takes its path along.
        """
        self._folders, self._bundle, self._files = list(dict.fromkeys(folders)), bundle, files
        self._search = [] if folders else [os.path.abspath(each) for each in sys.path if not is_library(each)]  # noqa: PTH100
        self._forget()

    def _forget(self) -> None:
        self.loaded: dict[str, ModuleType] = {}
        self.inputs: watch.Inputs = {}  # what importing them read
        self._names: set[str] | None = None  # to keep apart
        self._front: list[str] = []  # of `sys.path`
        self._back: list[str] = []
        self._is_active = False

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("_folders", "_bundle", "_files", "_search")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._forget()

    @contextlib.contextmanager
    def active(self) -> Iterator[None]:
        if self._is_active:
            yield
            return
        names = self._names = self._prepare() if self._names is None else self._names
        hidden, path = _take(names), list(sys.path)
        sys.modules.update(self.loaded)
        sys.path[:] = [*self._front, *path, *self._back]
        sys.meta_path.insert(0, self)
        self._is_active = True
        try:
            with contextlib.chdir(self._files.locate(self._files.base)) if self._files else contextlib.nullcontext():
                yield
        finally:
            self._is_active = False
            sys.meta_path.remove(self)
            first = next((at for at, entry in enumerate(sys.path) if entry in path and entry not in self._front), 0)
            self._front, self._back = sys.path[:first], [entry for entry in sys.path[first:] if entry not in path]
            sys.path[:] = path
            self.loaded |= _take(names)
            sys.modules.update(hidden)

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        others = (each for each in sys.meta_path if not isinstance(each, Modules) and hasattr(each, "find_spec"))
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
        if spec is not None and isinstance(spec.loader, SourceFileLoader) and not is_library(spec.origin):
            spec.loader = self.loader(name, Path(spec.loader.path))
        elif (
            spec is not None and spec.origin is None and not all(map(is_library, spec.submodule_search_locations or ()))
        ):
            self._keep_apart(name)  # a folder without `__init__.py`
        return spec

    def loader(self, name: str, file: Path) -> SourceLoader:
        self._keep_apart(name)
        loader = SourceLoader(name, str(file))
        if self._bundle is not None and file.is_relative_to(root := self._bundle.locate(self._bundle.root)):
            loader.snapshot = self._bundle.files.get(file.relative_to(root).as_posix())
        return loader

    def _keep_apart(self, name: str) -> None:
        assert self._names is not None
        self._names.add(name)

    def _prepare(self) -> set[str]:
        """Sets the path, and gives the names under which the process or another sweep may have other modules."""
        importlib.invalidate_caches()
        if self._bundle is None:
            self._back = [entry for entry in self._search if entry not in sys.path]
            return set()
        self._front = [str(self._bundle.locate(folder)) for folder in self._folders]
        paths = [self._bundle.root / name for name in self._bundle.files if name.endswith(".py")]
        parts = [
            path.relative_to(top).with_suffix("").parts
            for top in self._folders
            for path in paths
            if top in path.parents
        ]
        names = {".".join(path[:end]).removesuffix(".__init__") for path in parts for end in range(1, len(path) + 1)}
        names = {name for name in names if not is_taken(name.partition(".")[0])}
        for name, module in list(sys.modules.items()):
            file = getattr(module, "__dict__", {}).get("__file__")
            if isinstance(file, str) and name not in ("__main__", "__mp_main__") and not is_library(file):
                if file.endswith(".py"):
                    names.add(name)
                else:
                    watch.note_compiled(file)
        return names


def is_taken(name: str) -> bool:
    """Whether a file of this name would hide Python's own module, or a library that is in use."""
    file = getattr(sys.modules.get(name), "__file__", None)
    return name in sys.stdlib_module_names or name == "__main__" or (file is not None and is_library(file))


def _take(names: set[str]) -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in names if name in sys.modules}

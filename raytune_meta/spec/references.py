"""The files and functions that a sweep names."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from raytune_meta.spec.nodes import Node
from raytune_meta.usercode.bundle import Bundle
from raytune_meta.usercode.functions import UserFunction, from_callable, from_reference
from raytune_meta.usercode.imports import with_siblings
from raytune_meta.usercode.modules import Modules


def is_function(node: Node) -> bool:
    return callable(node.value) or ":" in node.text() or node.text().lower().endswith(".py")


@dataclass(frozen=True)
class Surroundings:
    folder: Path  # that paths are relative to
    files: tuple[Path, ...] = ()  # the sweep's `files`: data that travel with its code
    _modules: dict[Any, Modules] = field(default_factory=dict)

    def path(self, node: Node) -> Path:
        try:
            path = (self.folder / Path(node.text().replace("\\", "/")).expanduser()).resolve()
            if path.exists():
                return path
        except (OSError, RuntimeError):
            pass
        node.fail(f"There is nothing at {node.shown}.\nPaths are relative to {self.folder}.")

    def existing_file(self, text: str) -> Path | None:
        try:
            return self.folder / text if text and (self.folder / text).is_file() else None
        except OSError:  # too long to be a path
            return None

    def function(self, node: Node, role: str = "function") -> UserFunction:
        """`role` must differ between the functions of one problem."""
        with node.blamed():
            if callable(node.value):
                return from_callable(node.value, self._data, role)
            return from_reference(node.text(), self.folder, self._data, self._modules)

    @functools.cached_property
    def _data(self) -> Bundle | None:
        return self.bundle([]) if self.files else None

    def bundle(self, paths: Iterable[Path]) -> Bundle:
        """These files, with what the Python ones import, and the sweep's `files`."""
        each = (with_siblings(path, path.parent) if path.suffix == ".py" else {path} for path in paths)
        return Bundle.of(self.folder, [*self.files, *(path for group in each for path in group)])

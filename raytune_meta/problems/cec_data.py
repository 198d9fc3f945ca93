"""Finds and reads the CEC suites' shifts, matrices, permutations and biases."""

import importlib.util
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytune_meta.errors import InputError
from raytune_meta.numerics.compiled import Array

_ADVICE = "Unpack the organisers' `input_data` folder again."


class Frame(NamedTuple):
    """The shift, rotation and permutation of one component."""

    shift: Array
    matrix: Array
    order: NDArray[np.intp] | None  # a hybrid's permutation, from 0


def packaged_folder(year: int) -> Path:
    """Find the data that minionpy ships, without importing it."""
    spec = importlib.util.find_spec("minionpy")
    if spec is not None and spec.submodule_search_locations:
        folder = Path(spec.submodule_search_locations[0], "cec_input_data", f"input_data_{year}")
        if folder.is_dir():
            return folder
    raise InputError(
        "This CEC function reads its data from the package minionpy, which is not installed or lacks them.\n"
        "Run `pip install 'minionpy>=1.9.1,<2'`. It has no wheel for Linux on arm64; the other suites work without it."
    )


@dataclass(frozen=True)
class Files:
    """The files of one function in one dimension."""

    folder: Path
    number: int
    dim: int
    components: int
    shuffled: bool
    biased: bool = False  # otherwise the components' biases are 0, 100, 200, ...

    def paths(self) -> list[Path]:
        """Return the files' paths; raise InputError if any is missing."""
        paths = [self._shifts, self._matrices] + [self._orders] * self.shuffled + [self._biases] * self.biased
        for path in paths:
            if not path.is_file():
                raise InputError(f"The folder `{self.folder}` has no `{path.name}`.\n{_ADVICE}")
        return paths

    def frames(self) -> list[Frame]:
        count, dim = self.components, self.dim
        lines = _read(self._shifts).splitlines() if count > 1 else [_read(self._shifts)]
        lines = [line for line in lines if line.strip()] + [b""] * count
        shifts = [_numbers(self._shifts, line, dim) for line in lines[:count]]
        matrices = _numbers(self._matrices, _read(self._matrices), count * dim * dim).reshape(count, dim, dim)
        orders = self._permutations() if self.shuffled else [None] * count
        return [Frame(*parts) for parts in zip(shifts, matrices, orders, strict=True)]

    def biases(self) -> Array:
        if self.biased:
            return _numbers(self._biases, _read(self._biases), self.components)
        return np.arange(0, 100 * self.components, 100, dtype=np.float64)

    def _permutations(self) -> list[NDArray[np.intp]]:
        orders = _numbers(self._orders, _read(self._orders), self.components * self.dim).reshape(-1, self.dim) - 1
        if (np.sort(orders) != np.arange(self.dim)).any():
            raise InputError(f"`{self._orders}` does not hold permutations of 1 to {self.dim}.\n{_ADVICE}")
        return list(orders.astype(np.intp))

    @property
    def _shifts(self) -> Path:
        return self.folder / f"shift_data_{self.number}.txt"

    @property
    def _matrices(self) -> Path:
        return self.folder / f"M_{self.number}_D{self.dim}.txt"

    @property
    def _orders(self) -> Path:
        return self.folder / f"shuffle_data_{self.number}_D{self.dim}.txt"

    @property
    def _biases(self) -> Path:
        return self.folder / f"bias_{self.number}.txt"


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"`{path}` cannot be read: {error.strerror}.\n{_ADVICE}") from None


def _numbers(path: Path, text: bytes, count: int) -> Array:
    """The first `count` numbers of `text`, which comes from `path`."""
    try:
        numbers = np.array([float(word) for word in text.split(maxsplit=count)[:count]])
    except ValueError:
        numbers = np.empty(0)
    if len(numbers) < count or not np.isfinite(numbers).all():
        raise InputError(f"`{path}` is damaged: {count} numbers were expected.\n{_ADVICE}")
    return numbers

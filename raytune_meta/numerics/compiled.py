"""Decorators that compile with numba, and keep the machine code in the user's cache folder.

No kernel uses `fastmath` or BLAS: both reorder sums, and then processors disagree in the last bit.
"""

import contextlib
import functools
import os
import platform
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numpy.typing import NDArray

from raytune_meta.util.fingerprint import digest, module_fingerprint

Array = NDArray[np.float64]
_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first call. Division by zero gives infinity or NaN, as in NumPy."""
    return _compile(function, forceinline=False)


def inlined(function: _Function) -> _Function:
    """Compile a small kernel that is inlined into its callers, so that their loops still vectorise."""
    return _compile(function, forceinline=True)


class _HealingCache(FunctionCache):
    """Compiles again when a file is damaged, as after a power cut, and goes on when one cannot be written."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)


def _compile(function: _Function, *, forceinline: bool) -> _Function:
    # numba notices an edit to a kernel's own file but not to one that it calls, so the folder's name covers those.
    # It reads the setting while decorating, which lets us leave the user's own kernels where they were.
    root, users_setting = _cache_root(), numba.config.CACHE_DIR
    if root is not None:
        numba.config.CACHE_DIR = str(root / _folder_name(function.__module__))
    try:
        compiler = numba.njit(cache=root is not None, error_model="numpy", forceinline=forceinline)
        compiled = compiler(function)
        if isinstance(cache := getattr(compiled, "_cache", None), FunctionCache):
            cache.__class__ = _HealingCache
        return cast(_Function, compiled)
    finally:
        numba.config.CACHE_DIR = users_setting


@functools.cache
def _folder_name(module: str) -> str:
    target = f"{platform.node()} {numba.__version__} {numba.config.CPU_NAME}"  # a cluster may share its homes
    return f"{module.rpartition('.')[2]}-{digest(module_fingerprint(module), target)}"


@functools.cache
def _cache_root() -> Path | None:
    """Return the first cache folder that is writable and owned by this user, if any."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    candidates = [Path(home_cache, "raytune_meta"), Path(tempfile.gettempdir(), f"raytune_meta-cache-{user}")]
    if chosen := os.environ.get("RAYTUNE_META_CACHE"):
        candidates.insert(0, Path(chosen))
    for folder in candidates:
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        if folder.stat().st_uid == user:  # machine code that someone else can replace is not safe to load
            return folder
    return None

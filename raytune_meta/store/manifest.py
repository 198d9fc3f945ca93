"""The file that marks a results folder, and the record of the software and machine behind its runs."""

import datetime
import importlib.metadata
import json
import os
import platform
from collections.abc import Iterable, Mapping
from typing import Any

from raytune_meta import __version__
from raytune_meta.errors import InputError
from raytune_meta.store.schema import FORMAT_NAME, FORMAT_VERSION

Environment = Mapping[str, Any]  # {"packages": {name: version}, "machine": {...}}
_PACKAGES = ("numpy", "numba", "scipy", "pandas", "pyarrow", "optuna", "ray", "cmaes")


def this_environment() -> Environment:
    versions = {name: importlib.metadata.version(name) for name in _PACKAGES}
    return {
        "packages": {"raytune_meta": __version__, "python": platform.python_version(), **versions},
        "machine": {"system": platform.system(), "architecture": platform.machine(), "cores": os.cpu_count()},
    }


def combined(environments: Iterable[Environment]) -> Environment:
    """One record for several. Where they differ it has each value, as in `2.1 and 2.2`."""
    found: dict[str, dict[str, dict[str, None]]] = {"packages": {}, "machine": {}}
    for environment in environments:
        for part, values in found.items():
            for name, value in environment.get(part, {}).items():
                values.setdefault(name, {})[str(value)] = None
    return {part: {name: " and ".join(seen) for name, seen in values.items()} for part, values in found.items()}


def new_manifest() -> str:
    started = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
    manifest = {"format": FORMAT_NAME, "format_version": FORMAT_VERSION, "started": started, **this_environment()}
    return json.dumps(manifest, indent=2) + "\n"


def parse_manifest(data: bytes, whose: str) -> dict[str, Any] | None:
    try:
        manifest = json.loads(data)
    except ValueError:
        return None
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT_NAME:
        return None
    if manifest.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{whose} is in results format {manifest.get('format_version')}, newer than the format "
            f"{FORMAT_VERSION} that raytune_meta {__version__} knows.\nUpgrade raytune_meta; nothing was touched."
        )
    return manifest

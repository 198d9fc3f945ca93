"""Hashes of this package's source, for the cache of compiled code and for checking a cluster's nodes."""

import functools
import hashlib
import re
from pathlib import Path

_ROOT = Path(__file__).parents[1]
_IMPORT = re.compile(r"^\s*from (raytune_meta\.[\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_WORDING_ONLY = {"raytune_meta.errors", "raytune_meta.util.fingerprint"}  # cannot change a result


def digest(*parts: str) -> str:
    """A short hash that is the same in every process and on every machine."""
    return hashlib.blake2b("\0".join(parts).encode(errors="backslashreplace"), digest_size=10).hexdigest()


@functools.cache
def module_fingerprint(module: str) -> str:
    """A hash of one of our modules and of all that it imports from the package, however indirectly."""
    reached, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name not in reached and name not in _WORDING_ONLY:
            reached.add(name)
            waiting += _imports(name)
    return digest(*(_source(name) for name in sorted(reached) if _source(name)))


@functools.cache
def package_fingerprint() -> str:
    """A hash of every module's name and text: equal on two machines only if they run the same code."""
    names = (".".join(path.relative_to(_ROOT.parent).with_suffix("").parts) for path in _ROOT.rglob("*.py"))
    return digest(*(f"{name}\n{_source(name)}" for name in sorted(names)))


@functools.cache
def _source(module: str) -> str:
    """Empty for a package: `__init__` files hold registries, and adding an entry changes no other's results."""
    path = _ROOT.parent.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else ""


@functools.cache
def _imports(module: str) -> list[str]:
    found = []
    for parent, names in _IMPORT.findall(_source(module)):
        found += [parent] if _source(parent) else [f"{parent}.{name}" for name in re.findall(r"\w+", names)]
    return found

"""How a copy of the package is named when two machines turn out to differ."""

from raytune_meta import __version__
from raytune_meta.util.fingerprint import package_fingerprint


def this_version() -> str:
    return f"raytune_meta {__version__} (code {package_fingerprint()[:8]})"

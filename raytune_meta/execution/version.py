"""The package's version and code hash, for messages about machines whose code differs."""

from raytune_meta import __version__
from raytune_meta.util.fingerprint import package_fingerprint


def this_version() -> str:
    return f"raytune_meta {__version__} (code {package_fingerprint()[:8]})"

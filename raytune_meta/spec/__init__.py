"""From a sweep file to a validated, immutable Sweep. A mistake in the file is reported with its place."""

from raytune_meta.spec.sweep import Sweep, load_sweep

__all__ = ["Sweep", "load_sweep"]

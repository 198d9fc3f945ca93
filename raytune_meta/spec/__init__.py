"""From a sweep file to a validated, immutable Sweep. Every mistake in the input is reported here."""

from raytune_meta.spec.sweep import Sweep, load_sweep

__all__ = ["Sweep", "load_sweep"]

"""The registry of designs, which choose the configurations to run. Importing it loads no pandas, SciPy or Optuna."""

from raytune_meta.designs import grid, lhs, morris, oat, qmc, random, sobol, tune
from raytune_meta.designs.base import Design
from raytune_meta.model import SweepInfo

DESIGNS: dict[str, Design] = {
    "grid": grid.Grid(),
    "oat": oat.OneAtATime(),
    "random": random.RandomSample(),
    "lhs": lhs.LatinHypercube(),
    "qmc": qmc.QuasiMonteCarlo(),
    "morris": morris.Morris(),
    "sobol": sobol.Saltelli(),
    "tune": tune.Tune(),
}


def design_of(sweep: SweepInfo) -> Design:
    """The sweep's design. One that is not registered gets the defaults, so that its stored runs still open."""
    return DESIGNS.get(sweep.design.kind, Design())

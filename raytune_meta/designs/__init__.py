"""The registry of designs, which choose the configurations to run. Importing it loads no pandas, SciPy or Optuna."""

from types import SimpleNamespace

from raytune_meta.designs import grid, lhs, morris, oat, qmc, random, sobol, tune
from raytune_meta.designs.base import Design, Rounds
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


def load_design(kind: str) -> SimpleNamespace:
    return SimpleNamespace(__doc__=DESIGNS[kind].description, DEFAULT_SAMPLES=DESIGNS[kind].settings.get("samples"))


def is_adaptive(sweep: SweepInfo) -> bool:
    return design_of(sweep).adaptive


def count_runs(sweep: SweepInfo) -> int:
    return design_of(sweep).count_runs(sweep)


def rounds(sweep: SweepInfo) -> Rounds:
    return design_of(sweep).rounds(sweep)

"""Which configurations to try. The registry of designs, and the only importer of Optuna."""

import importlib
from types import ModuleType

from raytune_meta.designs.base import Request, Rounds
from raytune_meta.model import SweepInfo

DESIGNS = ("grid", "oat", "random", "lhs", "qmc", "morris", "sobol", "tune")


def load_design(kind: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{kind}")


def is_adaptive(sweep: SweepInfo) -> bool:
    return hasattr(load_design(sweep.design.kind), "rounds")


def count_runs(sweep: SweepInfo) -> int:
    """Without building anything; for an adaptive design, an upper bound."""
    design = load_design(sweep.design.kind)
    if is_adaptive(sweep):
        return design.count(sweep)
    configurations = sum(design.count(algorithm.factors, sweep.design.samples) for algorithm in sweep.algorithms)
    return configurations * len(sweep.problems) * sweep.runs


def rounds(sweep: SweepInfo) -> Rounds:
    design = load_design(sweep.design.kind)
    return design.rounds(sweep) if is_adaptive(sweep) else _one_round(design, sweep)


def _one_round(design: ModuleType, sweep: SweepInfo) -> Rounds:
    requests = []
    for position, algorithm in enumerate(sweep.algorithms):
        points = design.points(algorithm.factors, sweep.design.samples, sweep.seed)
        requests += [
            Request(position, number, point.values, problem, range(sweep.runs), point.tags)
            for problem in range(len(sweep.problems))
            for number, point in enumerate(points)
        ]
    yield requests

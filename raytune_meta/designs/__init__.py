"""Which configurations to try. The registry of designs, and the only importer of Optuna."""

import importlib
from types import ModuleType

from raytune_meta.designs.base import Request, Rounds
from raytune_meta.study import Outline

DESIGNS = ("grid", "oat", "random", "lhs", "qmc", "morris", "sobol", "tune")


def load_design(kind: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{kind}")


def is_adaptive(outline: Outline) -> bool:
    return hasattr(load_design(outline.design.kind), "rounds")


def count_runs(outline: Outline) -> int:
    """Without building anything; for an adaptive design, an upper bound."""
    design = load_design(outline.design.kind)
    if is_adaptive(outline):
        return design.count(outline)
    configurations = sum(design.count(algorithm.factors, outline.design.samples) for algorithm in outline.algorithms)
    return configurations * len(outline.problems) * outline.runs


def rounds(outline: Outline) -> Rounds:
    design = load_design(outline.design.kind)
    return design.rounds(outline) if is_adaptive(outline) else _one_round(design, outline)


def _one_round(design: ModuleType, outline: Outline) -> Rounds:
    requests = []
    for position, algorithm in enumerate(outline.algorithms):
        points = design.points(algorithm.factors, outline.design.samples, outline.seed)
        requests += [
            Request(position, number, point.values, problem, range(outline.runs), point.tags)
            for problem in range(len(outline.problems))
            for number, point in enumerate(points)
        ]
    yield requests

"""The 24 noiseless BBOB functions (Hansen, Finck, Ros and Auger 2009), instance 1, computed by IOHexperimenter."""

from functools import partial
from pathlib import Path

import numpy as np

from raytune_meta.errors import InputError
from raytune_meta.numerics.compiled import Array
from raytune_meta.problems.base import Definition, Problem
from raytune_meta.problems.defining import vector

REVISION = 1
_TITLES = (
    "Sphere", "Separable ellipsoid", "Separable Rastrigin", "Büche-Rastrigin", "Linear slope", "Attractive sector",
    "Step ellipsoid", "Rosenbrock", "Rotated Rosenbrock", "Rotated ellipsoid", "Discus", "Bent cigar", "Sharp ridge",
    "Different powers", "Rotated Rastrigin", "Weierstrass", "Schaffer F7", "Ill-conditioned Schaffer F7",
    "Griewank-Rosenbrock", "Schwefel", "Gallagher's 101 peaks", "Gallagher's 21 peaks", "Katsuura",
    "Lunacek bi-Rastrigin",
)  # fmt: skip


def _build(number: int, dim: int, _: Path | None) -> Problem:
    name = f"bbob.f{number}"
    try:
        import ioh
    except ImportError:
        raise InputError(f"{name} needs the package ioh, which is not installed.\nRun `pip install ioh`.") from None
    function = ioh.get_problem(number, instance=1, dimension=dim, problem_class=ioh.ProblemClass.BBOB)

    def values(x: Array) -> Array:
        return np.array([function(point) for point in x.tolist()], dtype=np.float64)

    best = function.optimum
    attained = abs(values(np.array([best.x], dtype=np.float64))[0] - best.y) < 1e-9  # not f19 above 64-D
    return Problem(name, vector(-5, dim), vector(5, dim), values, best.y, vector(best.x, dim) if attained else None)


MEMBERS = tuple(
    Definition(f"bbob.f{n}", partial(_build, n), title, min_dim=2, package="ioh") for n, title in enumerate(_TITLES, 1)
)

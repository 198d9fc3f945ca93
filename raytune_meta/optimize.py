"""One run from Python, in the manner of `scipy.optimize`."""

import contextlib
import math
import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from raytune_meta.algorithms.parameters import Parameter
from raytune_meta.errors import InputError, suggest
from raytune_meta.numerics.compiled import Array
from raytune_meta.problems import load_problem, make_ref
from raytune_meta.problems.base import Problem
from raytune_meta.problems.user import box, wrap
from raytune_meta.runs.base import Algorithm, RunGroup
from raytune_meta.runs.builtin import BuiltInAlgorithm
from raytune_meta.runs.function import UserAlgorithm
from raytune_meta.runs.objective import HANDLING, Budget
from raytune_meta.runs.perform import seeded_globals
from raytune_meta.spec.algorithms import BUDGETS
from raytune_meta.spec.checks import check_size
from raytune_meta.spec.factors import match_name
from raytune_meta.spec.sweep import DEFAULT_BUDGET
from raytune_meta.usercode.functions import as_given

_SEED = Parameter(0, "", low=0, name="seed", type=int)


@dataclass(frozen=True)
class Best:
    """The best point of a run or, if none was feasible, the least violating."""

    x: Array
    fun: float  # in the problem's own sense; NaN if the objective gave nothing else
    nfev: int
    feasible: bool
    violation: float
    seed: int
    trace_evaluations: NDArray[np.int64] = field(repr=False)  # when the best feasible value improved (thinned),
    trace_values: Array = field(repr=False)  # and to what


def get_problem(name: str, dim: int | None = None, *, shift: bool = False, data: str | Path | None = None) -> Problem:
    """Gives a built-in problem, which can be called on a point or on an array with a point in each row.

    Args:
        name: Any name that a sweep file takes, such as `rastrigin` or `cec2017.f8`.
        dim: The number of variables; by default the problem's own.
        shift: Moves the optimum off centre.
        data: The organisers' folder, for `cec2015`.

    >>> get_problem("sphere", dim=2)([3, 4])
    25.0
    """
    return load_problem(make_ref(name, dim, shift, data))


def minimize(
    problem: Problem | str | Callable[..., Any],
    algorithm: str | Callable[..., Any],
    *,
    bounds: ArrayLike | None = None,
    iterations: int | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    constraints: Callable[..., Any] | None = None,
    vectorized: bool = False,
    maximize: bool = False,
    **parameters: Any,
) -> Best:
    """Runs an algorithm once, and gives the best point that it found.

    Args:
        problem: A built-in problem or its name, or a function of a point.
        algorithm: A built-in name, or a function of your own.
        bounds: For a function, a (lower, upper) pair for each variable.
        iterations, evaluations: The budget, in one or the other; by default 30,000 evaluations.
        seed: Without it a fresh one is drawn, which the result holds.
        constraints: A function whose values are at most 0 where a point is feasible.
        vectorized: The functions take an array with a point in each row.
        maximize: Higher values are better.
        **parameters: The algorithm's own.

    >>> minimize(lambda x: x @ x, "de", bounds=[(-5, 5)] * 2, evaluations=5000, seed=1).fun < 1e-6
    True
    """
    if isinstance(problem, Problem | str):
        if bounds is not None or constraints is not None or vectorized or maximize:
            raise InputError("A built-in problem has its own bounds, constraints and sense.\nLeave those out.")
        problem = get_problem(problem) if isinstance(problem, str) else problem
    else:
        problem = wrap(problem, *_box(bounds), constraints, vectorized, maximize)
    given = {kind: n for kind, n in zip(BUDGETS, (iterations, evaluations), strict=True) if n is not None}
    if len(given) > 1:
        raise InputError("A run has one budget.\nGive `iterations` or `evaluations`, not both.")
    budget = Budget(**{kind: BUDGETS[kind].check(limit) for kind, limit in (given or DEFAULT_BUDGET).items()})
    seed = secrets.randbits(31) if seed is None else _SEED.check(seed)
    chosen = BuiltInAlgorithm(algorithm) if isinstance(algorithm, str) else UserAlgorithm(as_given(algorithm))
    values = _checked(chosen, parameters)
    check_size(chosen, values, problem.dim)
    chosen.check(values, "iterations" if budget.iterations else "evaluations", problem.dim)
    with contextlib.nullcontext() if chosen.is_built_in and problem._pure else seeded_globals(seed):
        outcome = chosen.run(RunGroup(0, 0, 0, values, budget, [seed]), SimpleNamespace(load=lambda: problem), seed)
    feasible = outcome.violation == 0 and not math.isnan(outcome.best_value)
    trace = outcome.trace_evaluations.astype(np.int64), outcome.trace_values
    return Best(outcome.best_x, outcome.best_value, outcome.evaluations, feasible, outcome.violation, seed, *trace)


def _checked(algorithm: Algorithm, given: Mapping[str, Any]) -> dict[str, Any]:
    known, values = {**HANDLING, **algorithm.parameters}, {}
    for written, value in given.items():
        name = match_name(written, known)
        if name is None and not algorithm.takes_any:
            raise InputError(
                f"`{algorithm.label}` has no parameter `{written}`.\n{suggest(written, algorithm.parameters)}"
            )
        values[name or written] = value if name is None else known[name].check(value)
    return values


def _box(bounds: Any) -> tuple[Array, Array]:
    try:
        pairs = np.column_stack([bounds.lb, bounds.ub]) if hasattr(bounds, "lb") else np.asarray(bounds, dtype=float)
    except (TypeError, ValueError):
        pairs = np.empty(0)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError("A function needs `bounds`, a pair for each coordinate.\nWrite `bounds=[(-5, 5)] * 4`.")
    return box(pairs[:, 0], pairs[:, 1])

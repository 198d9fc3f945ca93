"""One run from Python, in the manner of `scipy.optimize`."""

import math
import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from raytune_meta.algorithms import load_algorithm
from raytune_meta.algorithms.parameters import Parameter
from raytune_meta.algorithms.user import Signature
from raytune_meta.errors import InputError, suggest
from raytune_meta.numerics.compiled import Array
from raytune_meta.problems import load_problem, make_ref
from raytune_meta.problems.base import Problem
from raytune_meta.problems.user import box, wrap
from raytune_meta.runs.function import check_budget, run_user_algorithm
from raytune_meta.runs.objective import HANDLING, Budget, Outcome, run_algorithm, split_handling
from raytune_meta.runs.perform import seeded_globals
from raytune_meta.spec.algorithms import BUDGETS
from raytune_meta.spec.checks import check_size
from raytune_meta.spec.factors import match_name
from raytune_meta.spec.sweep import DEFAULT_BUDGET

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
    """A built-in problem, by any name that a sweep file takes. `data` is the organisers' folder, for `cec2015`."""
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
    """One run of an algorithm (a name, or a function of your own) with these parameters.

    `problem` is a built-in one, or a function with its `bounds`: a (lower, upper) pair for each coordinate.
    The budget is `iterations` or `evaluations` (default 30,000). Without a `seed` a fresh one is drawn.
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
    if isinstance(algorithm, str) and problem._pure:
        outcome = _run(algorithm, parameters, problem, budget, seed)
    else:
        with seeded_globals(seed):
            outcome = _run(algorithm, parameters, problem, budget, seed)
    feasible = outcome.violation == 0 and not math.isnan(outcome.best_value)
    trace = outcome.trace_evaluations.astype(np.int64), outcome.trace_values
    return Best(outcome.best_x, outcome.best_value, outcome.evaluations, feasible, outcome.violation, seed, *trace)


def _run(
    algorithm: str | Callable[..., Any], given: Mapping[str, Any], problem: Problem, budget: Budget, seed: int
) -> Outcome:
    if not isinstance(algorithm, str):
        name, signature = getattr(algorithm, "__name__", "the algorithm"), Signature.of(algorithm)
        check_budget(name, signature, "iterations" if budget.iterations else "evaluations")
        values = _checked(name, signature.parameters, given, takes_any=signature.takes_any)
        return run_user_algorithm(algorithm, signature, values, problem, budget, seed)
    built_in = load_algorithm(algorithm)
    values = _checked(built_in.name, built_in.parameters, given)
    check_size(built_in.module, built_in.module.Parameters(**split_handling(values)[0]), problem.dim)
    return run_algorithm(built_in.module, values, problem, budget, seed)


def _checked(
    algorithm: str, declared: Mapping[str, Parameter], given: Mapping[str, Any], *, takes_any: bool = False
) -> dict[str, Any]:
    known, values = {**HANDLING, **declared}, {}
    for written, value in given.items():
        name = match_name(written, known)
        if name is None and not takes_any:
            raise InputError(f"`{algorithm}` has no parameter `{written}`.\n{suggest(written, declared)}")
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

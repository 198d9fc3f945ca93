"""What can only be judged with the whole sweep in view: limits, budgets, and settings that clash."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from raytune_meta.algorithms import load_algorithm
from raytune_meta.algorithms.user import Command, UserAlgorithm
from raytune_meta.errors import InputError
from raytune_meta.model import AlgorithmInfo, Factor, SweepInfo
from raytune_meta.runs.function import check_budget
from raytune_meta.runs.objective import HANDLING
from raytune_meta.spec import algorithms, problems
from raytune_meta.spec.nodes import Node

MAX_RUNS = 10_000_000
_UNFAIR = 1.1  # a ratio of evaluations that is worth a warning


def check_run_count(runs: int, node: Node) -> None:
    if runs > MAX_RUNS:
        count = f"{runs:,}" if runs < 10**18 else "over 1e18"
        node.fail(
            f"This sweep has {count} runs, and the limit is {MAX_RUNS:,}.\n"
            "Use fewer values or runs, or sample the space with `design: {kind: lhs, samples: 200}`."
        )


def check_algorithm(
    entry: algorithms.Entry, info: AlgorithmInfo, budget: Mapping[str, int], given: Sequence[problems.Entry]
) -> None:
    own = [name for name in algorithms.BUDGETS if name in info.fixed or name in {f.name for f in info.factors}]
    if len(own) > 1:
        entry.node.fail(f"`{info.label}` has both `iterations` and `evaluations`.\nKeep one kind of budget.")
    kind = own[0] if own else "iterations" if "iterations" in budget else "evaluations"
    with entry.node.blamed():
        if isinstance(entry.source, UserAlgorithm):
            check_budget(info.label, entry.source.signature, kind)
        elif isinstance(entry.source, str):
            _check_built_in(entry.source, info, max(given, key=lambda problem: problem.dim), {p.dim for p in given})
        elif unfilled := entry.source.placeholders & algorithms.BUDGETS.keys() - {kind}:
            entry.node.fail(f"The command has {{{min(unfilled)}}}, but the budget is in {kind}.\nMake them agree.")


def _check_built_in(name: str, info: AlgorithmInfo, widest: problems.Entry, dims: set[int]) -> None:
    module = load_algorithm(name).module
    for p in _extremes(module, info):
        with widest.node.blamed():
            check_size(module, p, widest.dim)
        for dim in dims if hasattr(module, "check") else ():
            module.check(p, dim)


def check_size(module: Any, p: Any, dim: int) -> None:
    population = getattr(p, "population", 0) or module.cost(p, dim).start  # some algorithms choose their own
    if population * dim > problems.MAX_COORDINATES:
        raise InputError(
            f"Population times dimension is {population * dim:,}, and the limit is {problems.MAX_COORDINATES:,}.\n"
            "Lower one of them."
        )


def _extremes(module: Any, info: AlgorithmInfo) -> Iterator[Any]:
    """The algorithm's Parameters with each factor in turn at its ends, or at each of its choices."""
    own = {field.name for field in dataclasses.fields(module.Parameters)}
    factors = [factor for factor in info.factors if factor.name in own]
    base = {name: value for name, value in info.fixed.items() if name in own}
    base |= {factor.name: factor.at(0.5) for factor in factors}
    yield module.Parameters(**base)
    for factor in factors:
        for value in _ends(factor):
            yield module.Parameters(**base | {factor.name: value})


def _ends(factor: Factor) -> Sequence[Any]:
    if factor.levels is None:
        return factor.at(0), factor.at(1)
    return factor.levels if factor.kind == "categorical" else (min(factor.levels), max(factor.levels))


def notes(entries: Sequence[algorithms.Entry], sweep: SweepInfo) -> list[str]:
    """What the algorithms want their users to know about these settings."""
    found: list[str] = []
    for entry, info in zip(entries, sweep.algorithms, strict=True):
        module = load_algorithm(entry.source).module if isinstance(entry.source, str) else None
        if module is not None and hasattr(module, "notes"):
            found += [note for p in _extremes(module, info) for note in module.notes(p)]
    return list(dict.fromkeys(found))


def warnings(entries: Sequence[algorithms.Entry], sweep: SweepInfo) -> list[str]:
    found = _unequal_evaluations(entries, sweep)
    for entry, info in zip(entries, sweep.algorithms, strict=True):
        varied = [factor.name for factor in info.factors]
        if isinstance(entry.source, Command):
            unused = [name for name in varied if name not in entry.source.placeholders]
            found += [
                f"The command of `{info.label}` has no {{{name}}}, so varying it does nothing." for name in unused
            ]
        elif not any(problem.constrained for problem in sweep.problems):
            unused = [name for name in varied if name in HANDLING and name not in entry.declared]
            found += [f"No problem has constraints, so varying `{name}` does nothing." for name in unused]
        if "penalty" in {*varied, *info.fixed} - entry.declared.keys() and "constraint_handling" not in {
            *varied,
            *info.fixed,
        }:
            found.append("`penalty` does nothing without `constraint_handling: penalty`.")
    return list(dict.fromkeys(found))


def _unequal_evaluations(entries: Sequence[algorithms.Entry], sweep: SweepInfo) -> list[str]:
    spent: dict[str, tuple[int, int]] = {}
    dim = max(problem.dim for problem in sweep.problems)
    for entry, info in zip(entries, sweep.algorithms, strict=True):
        iterations = info.fixed.get("iterations", sweep.budget.get("iterations"))
        sets_its_own = "evaluations" in info.fixed or any(f.name in algorithms.BUDGETS for f in info.factors)
        if isinstance(entry.source, str) and isinstance(iterations, int) and not sets_its_own:
            module = load_algorithm(entry.source).module
            counts = [
                cost.start + cost.each * iterations for cost in (module.cost(p, dim) for p in _extremes(module, info))
            ]
            spent[info.label] = min(counts), max(counts)
    if not spent or max(most for _, most in spent.values()) <= _UNFAIR * min(least for least, _ in spent.values()):
        return []
    each = (f"{label} {a:,}" + (f" to {b:,}" if b > a else "") for label, (a, b) in spent.items())
    return [
        f"Equal iterations give unequal numbers of evaluations (at most: {', '.join(each)}), which favours those that "
        "spend more. `budget: {evaluations: N}` compares them fairly."
    ]

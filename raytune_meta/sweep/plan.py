"""From a design's requests to runs: their full parameters, their seeds, and the keys that the store knows them by."""

import functools
import importlib.metadata
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from raytune_meta.algorithms import load_algorithm
from raytune_meta.algorithms.user import Command, UserAlgorithm
from raytune_meta.designs.base import Request
from raytune_meta.runs.objective import Budget
from raytune_meta.runs.workload import AlgorithmSource, BuiltInProblem, Columns, RunGroup
from raytune_meta.spec import Sweep
from raytune_meta.spec.algorithms import defaults_of
from raytune_meta.spec.sweep import DEFAULT_BUDGET
from raytune_meta.store.cells import Cell, cell_table, one_row_a_run
from raytune_meta.store.rows import stored_rows
from raytune_meta.util.fingerprint import digest, module_fingerprint

_SEED_MASK = 2**31 - 1  # what every generator and external program accepts
_to_json = json.JSONEncoder(sort_keys=True, ensure_ascii=False).encode


def seeds_of(sweep_seed: int, problem: str, dim: int, runs: range) -> list[int]:
    """The same for every configuration, so that they are compared in pairs. Each step is one-to-one: none repeats."""
    x = (int(digest(str(sweep_seed), problem, str(dim))[:8], 16) + np.array(runs, dtype=np.int64)) & _SEED_MASK
    for multiplier in (0x7FEB352D, 0x046CA68B):
        x = ((x ^ (x >> 15)) * multiplier) & _SEED_MASK
    return (x ^ (x >> 16)).tolist()


class Planner:
    def __init__(self, sweep: Sweep) -> None:
        self.info, self._workload = sweep.info, sweep.workload
        algorithms = list(zip(self._workload.algorithms, self.info.algorithms, strict=True))
        self._held = [defaults_of(source) | dict(info.fixed) for source, info in algorithms]
        self._algorithm_code = [_code_of(source) for source in self._workload.algorithms]
        self._problem_code = [source.fingerprint for source in self._workload.problems]
        self._seeds = functools.cache(self._make_seeds)

    def group(self, request: Request, number: int = 0) -> RunGroup:
        values: dict[str, Any] = self._held[request.algorithm] | dict(request.values)
        own_budget = {kind: values.pop(kind) for kind in Budget._fields if kind in values}
        budget = _budget(own_budget or self.info.budget or DEFAULT_BUDGET, self.info.problems[request.problem].dim)
        if isinstance(self._workload.algorithms[request.algorithm], Command):  # so that its argument is left out
            values = dict.fromkeys(f.name for f in self.info.algorithms[request.algorithm].factors) | values
            values = {name: value for name, value in values.items() if name not in Budget._fields}
        return RunGroup(
            number, request.algorithm, request.problem, values, budget, self._seeds(request.problem, request.runs)
        )

    def cell(self, request: Request, group: RunGroup) -> Cell:
        problem = self.info.problems[request.problem]
        params = _to_json(group.values)
        budget = _to_json({kind: limit for kind, limit in group.budget._asdict().items() if limit is not None})
        code = self._algorithm_code[request.algorithm], self._problem_code[request.problem]
        return Cell(
            self.info.algorithms[request.algorithm].label,
            request.configuration,
            _to_json(dict(request.values)),
            json.dumps(dict(request.tags)),
            problem.label,
            problem.dim,
            params,
            budget,
            digest(*code, params, budget, "diversity" * self._workload.diversity),
            request.runs,
            group.seeds,
        )

    def _make_seeds(self, problem: int, runs: range) -> list[int]:
        source, info = self._workload.problems[problem], self.info.problems[problem]
        name = source.ref.name if isinstance(source, BuiltInProblem) else info.label  # a shifted twin shares its seeds
        return seeds_of(self.info.seed, name, info.dim, runs)


class Round:
    """The runs that a design asks for at one time."""

    def __init__(self, planner: Planner, requests: Sequence[Request]) -> None:
        self._problems = planner.info.problems
        self._groups = [planner.group(request, number) for number, request in enumerate(requests)]
        self.cells = cell_table([planner.cell(*pair) for pair in zip(requests, self._groups, strict=True)])
        self._runs = one_row_a_run(self.cells).combine_chunks()
        self._starts = np.cumsum([0, *(len(group.seeds) for group in self._groups)]).tolist()
        self._offsets: dict[int, dict[int, int]] = {}
        self.keys = self._runs["key"]

    def groups(self, wanted: np.ndarray) -> list[RunGroup]:
        """The jobs that do the wanted runs. Where configurations coincide, a run is done once."""
        _, firsts = np.unique(self.keys.combine_chunks().dictionary_encode().indices, return_index=True)
        chosen = np.zeros(len(wanted), dtype=bool)
        chosen[firsts] = wanted[firsts]
        counts = np.add.reduceat(np.append(chosen, False), self._starts[:-1], dtype=np.int64).tolist()
        groups = []
        for group, start, count in zip(self._groups, self._starts, counts, strict=False):
            if count and group.seeds:
                is_whole = count == len(group.seeds)
                seeds = group.seeds if is_whole else [seed for at, seed in enumerate(group.seeds, start) if chosen[at]]
                groups.append(group._replace(seeds=seeds))
        return groups

    def rows(self, groups: Sequence[RunGroup], columns: Columns) -> pa.Table:
        """A finished batch as rows for the store."""
        positions, problems = [], []
        for group in groups:
            planned, start = self._groups[group.cell].seeds, self._starts[group.cell]
            if id(planned) not in self._offsets:  # a problem's configurations share one list of seeds
                self._offsets[id(planned)] = {seed: offset for offset, seed in enumerate(planned)}
            offsets = self._offsets[id(planned)]
            positions += [start + offsets[seed] for seed in group.seeds]
            problems += [self._problems[group.problem]] * len(group.seeds)
        return stored_rows(self.cells, self._runs.take(positions), columns, problems)


def _budget(given: Mapping[str, int], dim: int) -> Budget:
    if "evaluations_per_dim" in given:
        return Budget(evaluations=given["evaluations_per_dim"] * max(dim, 1))
    return Budget(**given)


def _code_of(source: AlgorithmSource) -> str:
    if isinstance(source, str):
        module = load_algorithm(source).module
        libraries = map(importlib.metadata.version, getattr(module, "LIBRARIES", ()))
        return digest(
            source, module_fingerprint(module.__name__), module_fingerprint("raytune_meta.runs.objective"), *libraries
        )
    driver = "function" if isinstance(source, UserAlgorithm) else "command"
    return digest(source.fingerprint, module_fingerprint(f"raytune_meta.runs.{driver}"))

"""Compiles the kernels that some jobs need, without calling any code of the user's."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numba.core import event

from raytune_meta.algorithms import load_algorithm
from raytune_meta.execution.perform import problem_of
from raytune_meta.execution.workload import BuiltInProblem, Job, Workload
from raytune_meta.problems.base import Problem
from raytune_meta.problems.user import UserProblem
from raytune_meta.run import Budget, Handling, Objective, run_algorithm

_DIM = 3
_STAND_IN = Problem("warm-up", -np.ones(_DIM), np.ones(_DIM), lambda points: np.square(points).sum(axis=1))


class _FirstCompilation(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce: Callable[[], None] | None = announce

    def on_start(self, _: Any) -> None:
        announce, self._announce = self._announce, None
        if announce is not None:
            announce()

    def on_end(self, _: Any) -> None:
        """Nothing to do."""


def warm_up(workload: Workload, jobs: Iterable[Job], on_compile: Callable[[], None] = lambda: None) -> None:
    """`on_compile` is called once, if anything is not in the cache."""
    modes: dict[tuple[str, Any], dict[str, Any]] = {}
    problems = {}
    for job in jobs:
        problems[job.problem] = workload.problems[job.problem]
        if isinstance(name := workload.algorithms[job.algorithm], str):
            switches = {key: value for key, value in job.values.items() if isinstance(value, bool | str)}
            for switch in switches.items() or [None]:  # each may pick a kernel of its own
                modes.setdefault((name, switch), switches)
    with event.install_listener("numba:compile", _FirstCompilation(on_compile)):
        for (name, _), switches in modes.items():
            with contextlib.suppress(Exception):  # the real runs will meet it again, and report it
                run_algorithm(load_algorithm(name).module, switches, _STAND_IN, Budget(iterations=12), 0)
        for source in problems.values():
            if isinstance(source, BuiltInProblem):
                _evaluate_once(problem_of(source))
            elif isinstance(source, UserProblem):
                _evaluate_once(dataclasses.replace(_STAND_IN, _constraints=np.copy if source.constraints else None))


def _evaluate_once(problem: Problem) -> None:
    Objective(problem, Handling(), 0, None, 1).fitness(np.array([problem.lower, problem.upper]))

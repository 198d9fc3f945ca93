"""Compiles the kernels that some jobs need, without calling any code of the user's."""

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numba.core import event

from raytune_meta.algorithms import load_algorithm
from raytune_meta.problems.base import Problem
from raytune_meta.problems.user import Instance
from raytune_meta.runs.objective import Budget, Handling, Objective, run_algorithm
from raytune_meta.runs.perform import problem_of
from raytune_meta.runs.workload import BuiltInProblem, ProblemSource, RunGroup, Workload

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


def warm_up(workload: Workload, groups: Iterable[RunGroup], on_compile: Callable[[], None] = lambda: None) -> None:
    """Cheap to repeat. `on_compile` is called once, if anything is not in the cache."""
    with event.install_listener("numba:compile", _FirstCompilation(on_compile)):
        for group in groups:
            _warm_problem(workload.problems[group.problem])
            if isinstance(name := workload.algorithms[group.algorithm], str):
                _warm_algorithm(name, *(item for item in group.values.items() if isinstance(item[1], bool | str)))


@functools.cache
def _warm_algorithm(name: str, *switches: tuple[str, bool | str]) -> None:
    """Each switch may pick a kernel of its own."""
    with contextlib.suppress(Exception):  # the real runs will meet it again, and report it
        run_algorithm(load_algorithm(name).module, dict(switches), _STAND_IN, Budget(iterations=12), 0)


@functools.lru_cache(maxsize=1024)
def _warm_problem(source: ProblemSource) -> None:
    if isinstance(source, Instance):
        return
    with contextlib.suppress(Exception):
        if isinstance(source, BuiltInProblem):
            problem = problem_of(source)
        else:
            problem = dataclasses.replace(_STAND_IN, _constraints=np.copy if source.constraints else None)
        Objective(problem, Handling(), 0, None, 1).fitness(np.array([problem.lower, problem.upper]))

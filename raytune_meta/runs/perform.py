"""One run of any kind of algorithm on any kind of problem, with its failure turned into a record."""

import contextlib
import dataclasses
import functools
import math
import random
import sys
import time
import traceback
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from raytune_meta.algorithms import load_algorithm
from raytune_meta.algorithms.user import Command, UserAlgorithm
from raytune_meta.problems import load_problem
from raytune_meta.problems.base import Problem
from raytune_meta.problems.user import UserProblem
from raytune_meta.runs.command import CommandError, run_command
from raytune_meta.runs.function import run_user_algorithm
from raytune_meta.runs.objective import Outcome, run_algorithm
from raytune_meta.runs.workload import BuiltInProblem, Record, RunGroup, Workload
from raytune_meta.usercode.functions import UserFunction

ONLY_NAN = "The objective returned NaN at every point."
_PACKAGE = Path(__file__).parents[1]
_MESSAGE_LENGTH = 4000


def perform(workload: Workload, group: RunGroup, seed: int) -> Record:
    start = time.perf_counter()
    try:
        if workload.is_built_in(group):
            outcome = _outcome(workload, group, seed)
        else:
            with _as_users_code_expects(workload, group, seed):
                outcome = _outcome(workload, group, seed)
    except (Exception, SystemExit) as error:
        return Record.of_failure(_explain(error), time.perf_counter() - start)
    seconds = time.perf_counter() - start
    if math.isnan(outcome.best_value):
        message = ONLY_NAN if outcome.evaluations else "The algorithm returned without calling the objective."
        return Record.of_failure(message, seconds, evaluations=outcome.evaluations)
    return Record(outcome, seconds)


def users_functions(workload: Workload, group: RunGroup) -> list[UserFunction]:
    algorithm, problem = workload.algorithms[group.algorithm], workload.problems[group.problem]
    functions = [algorithm.function] if isinstance(algorithm, UserAlgorithm) else []
    return functions + (problem.functions if isinstance(problem, UserProblem) else [])


@functools.lru_cache(maxsize=256)
def problem_of(source: BuiltInProblem | UserProblem) -> Problem:
    if isinstance(source, UserProblem):
        return source.load()
    if source.data is None:
        return load_problem(source.ref)
    return load_problem(dataclasses.replace(source.ref, data=str(source.data.locate(Path(str(source.ref.data))))))


@contextlib.contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """Much research code draws from the global generators. The caller's own state is put back."""
    python_state, numpy_state = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002


def _outcome(workload: Workload, group: RunGroup, seed: int) -> Outcome:
    algorithm, source = workload.algorithms[group.algorithm], workload.problems[group.problem]
    if isinstance(algorithm, Command):
        return run_command(algorithm, group.values, source, group.budget, seed)
    problem = problem_of(source)
    if isinstance(algorithm, UserAlgorithm):
        function = algorithm.function.load()
        return run_user_algorithm(function, algorithm.signature, group.values, problem, group.budget, seed)
    module = load_algorithm(algorithm).module
    return run_algorithm(module, group.values, problem, group.budget, seed, diversity=workload.diversity)


@contextlib.contextmanager
def _as_users_code_expects(workload: Workload, group: RunGroup, seed: int) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        stack.enter_context(contextlib.redirect_stdout(sys.stderr))  # standard output is for results
        functions = users_functions(workload, group)
        for function in functions:
            function.load()  # before seeding: what a module draws on import must not change its first run
        for function in functions:
            stack.enter_context(function.active())
        stack.enter_context(seeded_globals(seed))
        yield


def _explain(error: BaseException) -> str:
    """The cause on the first line, then the traceback through the user's own code."""
    if isinstance(error, CommandError):
        return str(error)[:_MESSAGE_LENGTH]
    cause = f"sys.exit({error.code!r}) was called" if isinstance(error, SystemExit) else str(error)
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if not Path(frame.filename).is_relative_to(_PACKAGE)]
    lines = "".join(traceback.format_list(theirs[-12:]))[-_MESSAGE_LENGTH:]
    text = f"{type(error).__name__}: {cause}"[:_MESSAGE_LENGTH]
    text += f"\nTraceback (most recent call last):\n{lines.rstrip()}" if lines else ""
    return text.encode(errors="backslashreplace").decode()

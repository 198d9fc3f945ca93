"""What is to be run, and what comes back."""

import socket
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from raytune_meta.algorithms.user import Command, UserAlgorithm
from raytune_meta.problems import ProblemRef
from raytune_meta.problems.user import Instance, UserProblem
from raytune_meta.runs.objective import Budget, Outcome
from raytune_meta.usercode.bundle import Bundle


@dataclass(frozen=True, eq=False)
class BuiltInProblem:
    ref: ProblemRef
    fingerprint: str
    data: Bundle | None = None  # the files that it reads from the user's `data:` folder


AlgorithmSource = str | UserAlgorithm | Command
ProblemSource = BuiltInProblem | UserProblem | Instance


@dataclass(frozen=True, eq=False)
class Workload:
    """All that a sweep's runs have in common. It travels to each worker once."""

    algorithms: tuple[AlgorithmSource, ...]
    problems: tuple[ProblemSource, ...]
    timeout: float | None = None
    diversity: bool = False
    working_folder: Path | None = None  # the driver's, for users' code that opens files by relative path

    def is_built_in(self, group: "RunGroup") -> bool:
        return isinstance(self.algorithms[group.algorithm], str) and isinstance(
            self.problems[group.problem], BuiltInProblem
        )


class RunGroup(NamedTuple):
    """Some runs of one configuration on one problem."""

    cell: int  # the caller's number for that pair
    algorithm: int
    problem: int
    values: dict[str, Any]
    budget: Budget
    seeds: Sequence[int]


class Record(NamedTuple):
    """One finished run."""

    outcome: Outcome
    seconds: float
    status: str = "ok"
    message: str = ""

    @classmethod
    def of_failure(cls, message: str, seconds: float, status: str = "failed", evaluations: int = 0) -> "Record":
        return cls(bare_outcome(np.nan, evaluations), seconds, status, message)


def bare_outcome(value: float, evaluations: int) -> Outcome:
    """An outcome with no point and no trace."""
    nothing = np.empty(0)
    return Outcome(value, 0.0, evaluations, nothing, nothing, nothing, nothing)


Columns = dict[str, Any]  # an array or list for each field; a list-valued field is (all values, lengths)


def to_columns(records: Sequence[Record]) -> Columns:
    """Done by the worker, so that the driver handles a few arrays a batch and no object a run."""
    outcomes, seconds, statuses, messages = zip(*records, strict=True)
    columns: Columns = {"seconds": np.array(seconds), "status": list(statuses), "message": list(messages)}
    columns["node"] = [socket.gethostname()] * len(records)
    for name, values in zip(Outcome._fields, zip(*outcomes, strict=True), strict=True):
        is_list = isinstance(values[0], np.ndarray)
        columns[name] = (np.concatenate(values), np.array(list(map(len, values)))) if is_list else np.array(values)
    return columns


def joined(parts: Sequence[Columns]) -> Columns:
    """The records of several batches, one after another."""

    def join(pieces: Sequence[Any]) -> Any:
        if isinstance(pieces[0], np.ndarray):
            return np.concatenate(pieces)
        if isinstance(pieces[0], tuple):
            return tuple(map(np.concatenate, zip(*pieces, strict=True)))
        return [item for piece in pieces for item in piece]

    return parts[0] if len(parts) == 1 else {name: join([part[name] for part in parts]) for name in parts[0]}

"""Runs an external command and reads its result."""

import math
import re
import shlex
import signal
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

from raytune_meta.algorithms.user import PLACEHOLDER, Command
from raytune_meta.problems.user import Instance
from raytune_meta.runs.objective import Budget, Outcome
from raytune_meta.runs.workload import BuiltInProblem, ProblemSource, bare_outcome

REVISION = 1
# Not part of a word or a version; Fortran writes its exponent with D.
_NUMBER = re.compile(r"(?<![\w.])[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|inf(?:inity)?\b|nan\b)(?!\.?\d)", re.I)
_TAIL_BYTES = 2**16
# By a person, a node that is shutting down or a kernel short of memory: such a run gets a second try.
KILLED_FROM_OUTSIDE = (-signal.SIGKILL, -signal.SIGTERM)


class CommandError(Exception):
    """The command gave no result."""


def run_command(
    command: Command, values: Mapping[str, Any], problem: ProblemSource, budget: Budget, seed: int
) -> Outcome:
    assert isinstance(problem, Instance | BuiltInProblem)
    named = problem if isinstance(problem, Instance) else problem.ref
    given = {**values, **budget._asdict(), "seed": seed, "problem": named.name, "dim": named.dim}
    folder = command.bundle.locate(command.folder)
    if isinstance(problem, Instance) and problem.bundle is not None:
        here = problem.bundle.locate(problem.bundle.root / next(iter(problem.bundle.files)))
        given["problem"] = named.name if (folder / named.name).resolve() == here else str(here)
    arguments = fill(command.arguments, given)
    # Files rather than pipes, which a child left in the background would hold open.
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        try:
            for _ in range(2):
                output.truncate(output.seek(0))
                code = subprocess.call(arguments, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=errors)
                if code not in KILLED_FROM_OUTSIDE:
                    break
        except OSError as error:
            raise CommandError(f"{Path(arguments[0]).name} could not be started: {error.strerror}.") from None
        numbers = _NUMBER.findall(tail(output))
        value = float(re.sub("[dD]", "e", numbers[-1])) if numbers else math.nan
        if code or math.isnan(value):
            cause = how_it_ended(code) if code else "printed NaN" if numbers else "printed no number"
            said = (tail(errors) or tail(output))[-1500:].strip()
            raise CommandError(f"The command {cause}.\n$ {shlex.join(arguments)}\n{said}".strip())
    return bare_outcome(value, 1)


def fill(arguments: tuple[str, ...], given: Mapping[str, Any]) -> list[str]:
    """An argument whose parameter has no value is left out, and so is the flag before a bare one."""

    def text(match: re.Match[str]) -> str:
        value = given.get(match[1], match[0])
        return str(value).lower() if isinstance(value, bool) else str(value)

    filled: list[str] = []
    for argument in arguments:
        if all(given.get(name, "") is not None for name in PLACEHOLDER.findall(argument)):
            filled.append(PLACEHOLDER.sub(text, argument))
        elif PLACEHOLDER.fullmatch(argument) and re.fullmatch(r"--?[A-Za-z][\w-]*", filled[-1]):
            filled.pop()
    return filled


def how_it_ended(code: int) -> str:
    if code >= 0:
        return f"ended with exit status {code}"
    name = signal.Signals(-code).name if -code in list(signal.Signals) else f"signal {-code}"
    return f"was killed by {name} ({signal.strsignal(-code)})"


def tail(file: IO[bytes]) -> str:
    file.seek(max(0, file.seek(0, 2) - _TAIL_BYTES))
    return file.read().decode(errors="replace")

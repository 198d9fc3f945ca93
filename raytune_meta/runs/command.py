"""The kind of algorithm that is an external command, whose result is the last number that it prints."""

import math
import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import IO, Any

from raytune_meta.algorithms.parameters import Parameter
from raytune_meta.errors import InputError
from raytune_meta.runs.base import Algorithm, RunGroup, Values
from raytune_meta.runs.objective import Budget, Outcome
from raytune_meta.usercode import watch
from raytune_meta.usercode.bundle import Bundle
from raytune_meta.usercode.hashing import file_hash
from raytune_meta.util.fingerprint import digest
from raytune_meta.util.revisions import revision

REVISION = 1
PLACEHOLDER = re.compile(r"\{(\w+)\}")
SUPPLIED = ("seed", "problem", "dim", *Budget._fields)  # placeholders that are not parameters
# Not part of a word or a version; Fortran writes its exponent with D.
_NUMBER = re.compile(r"(?<![\w.])[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|inf(?:inity)?\b|nan\b)(?!\.?\d)", re.I)
_TAIL_BYTES = 2**16
# By a person, a node that is shutting down or a kernel short of memory: such a run gets a second try.
KILLED_FROM_OUTSIDE = (-signal.SIGKILL, -signal.SIGTERM)


class CommandError(Exception):
    """The command gave no result."""


class Command(Algorithm):
    is_external = takes_any = True
    origin = "the command"
    files: Bundle

    def __init__(self, arguments: tuple[str, ...], label: str, files: Bundle) -> None:
        """`files` holds those that its arguments name, and it runs in their base folder."""
        self._arguments, self._label, self.files = arguments, label, files
        self._placeholders = {name for argument in arguments for name in PLACEHOLDER.findall(argument)}
        self.name = shlex.join(arguments)
        self.parameters = {name: Parameter(None, "", name=name) for name in sorted(self._placeholders - set(SUPPLIED))}
        # Braces inside a longer argument may be the program's own.
        whole = {match[1] for argument in arguments if (match := PLACEHOLDER.fullmatch(argument.rpartition("=")[2]))}
        self.required = (whole & self.parameters.keys()) | (self._placeholders & {"problem", "dim"})
        self.fingerprint = digest(*arguments, revision("runs.command", REVISION))
        self.key_in_0_1 = digest(digest(*arguments, files.fingerprint), revision("runs.command", REVISION))
        program = shutil.which(files.base / arguments[0] if "/" in arguments[0] else arguments[0])
        self.parts = files.parts | {f"program:{arguments[0].removeprefix('./')}": file_hash(Path(program or ""))}

    @property
    def label(self) -> str:
        return self._label

    @property
    def entry(self) -> dict[str, Any]:
        return {"command": list(self._arguments)}

    def check(self, values: Values, budget_kind: str, dim: int) -> None:
        if unfilled := self._placeholders & set(Budget._fields) - {budget_kind}:
            raise InputError(
                f"The command has {{{min(unfilled)}}}, but the budget is in {budget_kind}.\nMake them agree."
            )

    def defaults(self, varied: Collection[str]) -> dict[str, Any]:
        """None for each, so that the argument of an inactive parameter is left out."""
        return dict.fromkeys(name for name in varied if name not in Budget._fields)

    def why_unused(self, parameter: str, constrained: bool) -> str:
        return "" if parameter in self._placeholders else f"The command of `{self.label}` has no {{{parameter}}}"

    def run(self, group: RunGroup, problem: Any, seed: int) -> Outcome:
        folder = self.files.locate(self.files.base)
        supplied = {**group.budget._asdict(), "seed": seed, "problem": problem.name_in(folder), "dim": problem.dim}
        given = group.values | supplied
        for argument in fill(tuple(each for each in self._arguments if "{problem}" in each), given):
            instance = folder / argument.rpartition("=")[2]
            is_own_folder = not problem.is_built_in and os.path.isdir(instance)  # noqa: PTH112 (never raises)
            for path in instance.rglob("*") if is_own_folder else [instance]:
                watch.note(path, of_problem=not problem.is_built_in)
        for name in self.files.files:
            watch.note(self.files.locate(self.files.root) / name)
        return Outcome.of_value(_result_of(fill(self._arguments, given), folder), 1)


def _result_of(arguments: list[str], folder: Path) -> float:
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
    return value


def fill(arguments: tuple[str, ...], given: Mapping[str, Any]) -> list[str]:
    """Fills in the placeholders. An argument that has no value is left out, with the flag before it."""

    def text(match: re.Match[str]) -> str:
        value = given.get(match[1], match[0])
        return str(value).lower() if isinstance(value, bool) else str(value)

    filled: list[str] = []
    for argument in arguments:
        if all(given.get(name, "") is not None for name in PLACEHOLDER.findall(argument)):
            filled.append(PLACEHOLDER.sub(text, argument))
        elif PLACEHOLDER.fullmatch(argument) and filled and re.fullmatch(r"--?[A-Za-z][\w-]*", filled[-1]):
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

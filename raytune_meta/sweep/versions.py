"""Decides which stored version each algorithm and problem of a sweep is, and watches that it stays so.

A run key cannot hold what is learnt only by running, such as the files that the code opens. So the folder records each
version with what was seen of it, and a version is reused only while all of that is unchanged.
"""

import secrets
import socket
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from raytune_meta.analysis.wording import listing
from raytune_meta.errors import SweepError
from raytune_meta.runs.base import RunGroup
from raytune_meta.runs.workload import Columns
from raytune_meta.spec import Sweep
from raytune_meta.store.cells import Plan
from raytune_meta.store.code import Version
from raytune_meta.store.folder import Folder
from raytune_meta.sweep.reuse import Reuse
from raytune_meta.usercode.bundle import FILE, file_part
from raytune_meta.usercode.code import Code
from raytune_meta.usercode.describe import UNKNOWN, changed_parts
from raytune_meta.usercode.hashing import file_hash
from raytune_meta.usercode.watch import Inputs, Seen
from raytune_meta.util.fingerprint import digest

_MOST_OUTPUTS = 1000


@dataclass(eq=False)
class Tracked:
    """An algorithm or a problem of the sweep."""

    label: str
    code: Code
    version: Version
    reason: str = ""  # why it is not the version that the folder's last sweep had

    @property
    def watched(self) -> list[str]:
        names = {**self.version.parts, **self.version.reads}.keys() - set(self.version.outputs)
        return sorted({_shown(name) if ":" in name else "the values that it refers to" for name in names})


class Versions:
    def __init__(self, sweep: Sweep, folder: Folder, reuse: Reuse) -> None:
        """Writes nothing until `save`."""
        self._folder, self._base, self._declared = folder, sweep.surroundings.folder, sweep.surroundings.files
        self._results = folder.path.absolute()
        self.record, self._saved = folder.read_code_record(), ""
        last = folder.last_plan()
        self._is_from_0_1 = last is not None and not last.fingerprints
        names = [(each.label, 0) for each in sweep.info.algorithms], [(p.label, p.dim) for p in sweep.info.problems]
        self.algorithms, self.problems = (
            [
                self._track(name[0], code, before.get(name), reuse.keep_stored)
                for name, code in zip(own, codes, strict=True)
            ]
            for own, codes, before in zip(
                names, (sweep.workload.algorithms, sweep.workload.problems), _last_keys(last), strict=True
            )
        )
        if reuse.rerun:
            self.retire(
                self.algorithms + [each for each in self.problems if not each.code.is_built_in], "`--rerun` was given"
            )

    @property
    def keys(self) -> dict[str, list[str]]:
        both = {"algorithms": self.algorithms, "problems": self.problems}
        return {name: [each.version.key for each in tracked] for name, tracked in both.items()}

    @property
    def caveats(self) -> list[str]:
        return [text for each in self.algorithms + self.problems for text in each.version.caveats]

    def retire(self, changed: Sequence[Tracked], reason: str) -> None:
        """Gives these a new version, so that their runs are done again."""
        for key in dict.fromkeys(each.version.key for each in changed):
            for version in self.record.versions:
                version.is_retired |= version.key == key
            for each in self.algorithms + self.problems:
                if each.version.key == key:
                    each.version, each.reason = self._match(each.code) or self._add(each.code), reason

    def observe(self, groups: Sequence[RunGroup], columns: Columns) -> None:
        """Takes note of what a batch used. Raises SweepError if that is not what the keys of its runs name."""
        seen = zip(columns["inputs"], columns["node"], strict=True)
        used = [(group, *next(seen)) for group in groups for _ in group.seeds]
        is_new = False
        for group, inputs, node in used:
            is_new |= bool(inputs) and self._observe(group, inputs, node)
        for group in groups:
            for each in self._users_code(group):
                is_new, each.version.has_runs = is_new or not each.version.has_runs, True
        if is_new:
            self.save()  # before the runs are stored

    def _observe(self, group: RunGroup, inputs: Inputs, node: str) -> bool:
        """Returns whether anything was learnt."""
        algorithm, problem, is_new = self.algorithms[group.algorithm], self.problems[group.problem], False
        for name, seen in inputs.items():
            path = Path(name)
            if path.is_relative_to(self._results):
                continue
            if node != socket.gethostname() and seen.hash != file_hash(path):
                continue  # another machine's own file
            owners = (
                [problem] if seen.of_problem else [algorithm] if algorithm.code.is_external else [algorithm, problem]
            )
            for owner in (each for each in owners if not each.code.is_built_in):
                is_new |= self._take_note(owner, path, seen)
        return is_new

    def set_aside(self, algorithm: int, problem: int, changed: Sequence[Sequence[str]]) -> None:
        """Marks the values that a run changed in the algorithm's and in the problem's live objects as outputs."""
        for each, names in zip((self.algorithms[algorithm], self.problems[problem]), changed, strict=False):
            each.version.outputs = sorted({*each.version.outputs, *names})

    def note_own_changes(self) -> None:
        """Marks as outputs what the runs changed in this process's live objects, and the files that they made."""
        for each in self.algorithms + self.problems:
            before = {name: hashed for name, hashed in each.code.parts.items() if ":" not in name}
            made = [file_part(path, self._base) for path in each.code.new_files()]
            each.version.outputs = sorted({*each.version.outputs, *changed_parts(before, each.code.state()), *made})
        self.save()

    def save(self) -> None:
        if (text := self.record.text()) != self._saved:
            self._folder.write_code_record(text)
            self._saved = text

    def _users_code(self, group: RunGroup) -> list[Tracked]:
        return [e for e in (self.algorithms[group.algorithm], self.problems[group.problem]) if not e.code.is_built_in]

    def _take_note(self, owner: Tracked, path: Path, seen: Seen) -> bool:
        version, name = owner.version, file_part(path, self._base)
        known = version.parts.get(name) or version.reads.get(name)
        if name in version.outputs or (
            known == seen.hash and (version.has_runs or not seen.was_written or seen.is_code)
        ):
            return False
        if known is None and not seen.was_written and (not seen.is_code or seen.hash == file_hash(path)):
            version.reads[name] = seen.hash
            return True
        if known is None and seen.was_written and len(version.outputs) >= _MOST_OUTPUTS:
            return False  # a file for each run, which need not be remembered
        is_output = seen.was_written and (known is None or not (version.has_runs or seen.is_code))
        if not is_output:
            if seen.is_code or seen.of_problem or any(map(path.is_relative_to, self._declared)):
                raise SweepError(
                    f"{_shown(name)} changed while the sweep was running, or since this process loaded it.\n"
                    "No run of the changed file was stored. Run the sweep again, in a new process: it redoes the runs "
                    f"of {owner.label}, unless you put the file back or give `--keep-stored`."
                )
            version.caveats.append(
                f"{_shown(name)} changed during the sweep, and is taken for an output of {owner.label}. "
                "If it is an input, runs have used different versions of it: redo them with `--rerun`."
            )
        version.outputs.append(name)
        return True

    def _track(self, label: str, code: Code, last_key: str | None, keep_stored: bool) -> Tracked:
        last = next((each for each in reversed(self.record.versions) if each.key == last_key), None)
        version = self._match(code)
        if keep_stored and last_key and not code.is_built_in and (version is None or version.key != last_key):
            version = Version(code.fingerprint, last_key, dict(code.parts), has_runs=True)
            if last is not None:
                version.reads, version.outputs = {name: self._now(name) for name in last.reads}, list(last.outputs)
                version.caveats = list(last.caveats)
            self.record.versions.append(version)
        tracked = Tracked(label, code, version or self._add(code))
        if last_key not in (None, tracked.version.key):
            tracked.reason = _reason(tracked, list(self._differences(code, last)) if last else [])
        return tracked

    def _match(self, code: Code) -> Version | None:
        alike = (each for each in reversed(self.record.versions) if each.fingerprint == code.fingerprint)
        return next((each for each in alike if not each.is_retired and not any(self._differences(code, each))), None)

    def _add(self, code: Code) -> Version:
        key = digest(code.fingerprint, *map(" ".join, sorted(code.parts.items()))) if code.parts else code.fingerprint
        if self._is_from_0_1 and code.key_in_0_1:  # the spot check then tests those runs
            key = code.key_in_0_1
        if UNKNOWN in code.parts.values():
            key = secrets.token_hex(10)
        taken = {each.key for each in self.record.versions}
        while key in taken:
            key = digest(key)
        self.record.versions.append(Version(code.fingerprint, key, dict(code.parts)))
        return self.record.versions[-1]

    def _differences(self, code: Code, version: Version) -> Iterator[str]:
        then = {**version.reads, **version.parts}
        # A file that has gone cannot be compared, which is left to the spot check.
        now = {**{name: self._now(name) or known for name, known in version.reads.items()}, **code.parts}
        names = sorted((now.keys() | then.keys()) - set(version.outputs))
        return (name for name in names if now.get(name) != then.get(name) or now[name] == UNKNOWN)

    def _now(self, name: str) -> str:
        return file_hash(self._base / name.removeprefix(FILE))


def _last_keys(plan: Plan | None) -> list[Mapping[tuple[str, int], str]]:
    """The keys of a plan's algorithms and of its problems, by label and dimension."""
    if plan is None or not plan.fingerprints:
        return [{}, {}]
    names = [(each.label, 0) for each in plan.info.algorithms], [(each.label, each.dim) for each in plan.info.problems]
    keys = plan.fingerprints["algorithms"], plan.fingerprints["problems"]
    return [dict(zip(*pair, strict=True)) for pair in zip(names, keys, strict=True)]


def _reason(tracked: Tracked, changed: Sequence[str]) -> str:
    if unknown := [name for name in changed if tracked.code.parts.get(name) == UNKNOWN]:
        return f"{_value(unknown[0], tracked)} holds an object whose contents cannot be compared"
    files = [_shown(name) for name in changed if ":" in name]
    values = [_value(name, tracked) for name in sorted(changed, key=len)[:1]]
    return f"{listing(files or values or [f'{tracked.code.origin} of {tracked.label}'], most=3)} changed"


def _value(part: str, owner: Tracked) -> str:
    """Names a value in a live object, by those steps to it that its user would know."""
    steps = [step for step in part.split(".")[1:] if step.isidentifier() and not step.startswith("_")]
    return f"`{'.'.join(steps)}` in {owner.label}" if steps else owner.label


def _shown(part: str) -> str:
    return part.partition(":")[2] or part

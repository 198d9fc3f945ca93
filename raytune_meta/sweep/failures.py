"""Failed runs: telling when a sweep is broken, and summing up what went wrong."""

import re
import shlex
import textwrap
from collections import Counter
from collections.abc import Sequence

from raytune_meta.execution.scheduler import MOST_CELLS_TIMED
from raytune_meta.model import SweepData
from raytune_meta.runs.workload import Columns, RunGroup
from raytune_meta.store.folder import Folder

_ENOUGH_RUNS, _ENOUGH_CELLS = 12, 64
_CAUSES_SHOWN = 5


def _kind(message: str) -> str:
    """A cause with its numbers taken out, so that `x[3] = 7.2` and `x[0] = 5.1` are alike."""
    return re.sub(r"-?\d[\d.]*(e[-+]?\d+)?", "#", message.partition("\n")[0])


class Watch:
    """Tells when the first runs have all failed alike, across enough of the design that the rest would too."""

    def __init__(self, groups: Sequence[RunGroup]) -> None:
        # Only a design too large to time cell by cell starts with a sample from across it.
        self._cells_needed = _ENOUGH_CELLS if len(groups) > MOST_CELLS_TIMED else len(groups)
        self._cells: set[int] = set()
        self._kinds: Counter[str] = Counter()

    def sees_it_broken(self, groups: Sequence[RunGroup], columns: Columns) -> bool:
        """To be shown each batch until a run succeeds."""
        self._cells.update(group.cell for group in groups)
        self._kinds.update(map(_kind, columns["message"]))
        return len(self._kinds) == 1 and self._kinds.total() >= _ENOUGH_RUNS and len(self._cells) >= self._cells_needed


def digest_of_failures(data: SweepData, folder: Folder) -> str:
    """Empty if no run failed."""
    failed = data.runs[data.runs["status"] != "ok"]
    if failed.empty:
        return ""
    causes = failed.groupby(failed["message"].map(_kind), sort=False)["message"].agg(["size", "first"])
    lines = [f"{len(failed):,} of {len(data.runs):,} runs failed:"]
    for count, message in causes.nlargest(_CAUSES_SHOWN, "size").itertuples(index=False):
        lines.append(f"  {count:>5,}  {message.splitlines()[0][:200]}")
    if len(causes) > _CAUSES_SHOWN:
        lines.append(f"         and {len(causes) - _CAUSES_SHOWN} other causes; see the column `message`")
    first = failed.head(1).dropna(axis="columns").to_dict("records")[0]
    replay = ["python", "-m", "raytune_meta", "run", first["algorithm"], first["problem"]]
    replay += ["--sweep", str(folder.sweep_file), "--dim", str(first["dim"]), "--seed", str(first["seed"])]
    for column, value in first.items():
        if column.startswith("params_"):
            spelt = repr(value) if isinstance(value, str) and not value.isidentifier() else value
            replay += ["--set", f"{column.removeprefix('params_')}={spelt}"]
    return "\n".join(
        [
            *lines,
            "The first:",
            textwrap.indent(first["message"], "  "),
            "Replay it with:",
            f"  {shlex.join(replay)}",
            "Changed code is run afresh; `--retry-failed` tries these runs again as they are.",
        ]
    )

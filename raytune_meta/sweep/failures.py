"""Failed runs: telling when a sweep is broken, and summing up what went wrong."""

import shlex
import textwrap
from collections import Counter
from collections.abc import Sequence

from raytune_meta.analysis.failures import failure_causes, mask_numbers
from raytune_meta.execution.scheduler import MOST_CELLS_TIMED
from raytune_meta.model import SweepData
from raytune_meta.runs.base import RunGroup
from raytune_meta.runs.workload import Columns
from raytune_meta.store.folder import Folder

_ENOUGH_RUNS, _ENOUGH_CELLS = 12, 64
_CAUSES_SHOWN = 5


class EarlyStop:
    """Tells when the first runs have all failed alike, across enough of the design that the rest would too."""

    def __init__(self, groups: Sequence[RunGroup]) -> None:
        # Only a design too large to time cell by cell starts with a sample from across it.
        self._cells_needed = _ENOUGH_CELLS if len(groups) > MOST_CELLS_TIMED else len(groups)
        self._cells: set[int] = set()
        self._kinds: Counter[str] = Counter()

    def should_stop(self, groups: Sequence[RunGroup], columns: Columns) -> bool:
        """Records a batch of failed runs, and returns True if the sweep should stop."""
        self._cells.update(group.cell for group in groups)
        self._kinds.update(map(mask_numbers, columns["message"]))
        return len(self._kinds) == 1 and self._kinds.total() >= _ENOUGH_RUNS and len(self._cells) >= self._cells_needed


def failure_summary(data: SweepData, folder: Folder) -> str:
    """The causes of failure, the first traceback and how to replay it; empty if no run failed."""
    causes = failure_causes(data.runs)
    if not causes:
        return ""
    lines = [f"{sum(cause.runs for cause in causes):,} of {len(data.runs):,} runs failed:"]
    lines += [f"  {count:>5,}  {row['message'].splitlines()[0][:200]}" for count, row in causes[:_CAUSES_SHOWN]]
    if len(causes) > _CAUSES_SHOWN:
        lines.append(f"         and {len(causes) - _CAUSES_SHOWN} other causes; see the column `message`")
    first = data.runs[data.runs["status"] != "ok"].head(1).dropna(axis="columns").to_dict("records")[0]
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

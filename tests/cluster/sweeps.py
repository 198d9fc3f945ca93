"""A sweep of a user's own algorithm that a test can slow down, and the comparison of what two folders store."""

import json
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from raytune_meta.store.schema import RUNS

_FILES = {
    "climber.py": """
import numpy as np

import pacing


def optimize(objective, lower, upper, seed, step=0.3):
    pacing.dawdle()
    rng = np.random.default_rng(seed)
    best = rng.uniform(lower, upper)
    while True:
        points = np.clip(best + step * (upper - lower) * rng.uniform(-1, 1, (10, len(best))), lower, upper)
        best = points[objective(points).argmin()]
""",
    "pacing.py": '''
import contextlib
import time
from pathlib import Path


def dawdle():
    """A millisecond for each byte of `pace` in the user's home. Opening that file would make it an input."""
    with contextlib.suppress(FileNotFoundError):
        time.sleep((Path.home() / "pace").stat().st_size / 1000)
''',
}
GRID = {
    "algorithm": "climber.py:optimize",
    "problems": ["sphere", "rastrigin"],
    "dim": 3,
    "vary": {"step": [0.02, 0.1, 0.5]},
    "budget": {"evaluations": 40},
    "runs": 200,
}
GRID_RUNS = 1200


def write_sweep(folder, name="study", **changes):
    folder.mkdir(parents=True, exist_ok=True)
    for file, text in (_FILES | {f"{name}.yaml": json.dumps(GRID | changes)}).items():
        (folder / file).write_text(text)
    return f"{name}.yaml"


def set_pace(hosts, seconds):
    for host in hosts:
        host.write("pace", "." * round(1000 * seconds))


def stored(out):
    """Every row under runs/, read as anyone might."""
    return pa.concat_tables([RUNS.empty_table(), *map(pq.read_table, sorted(Path(out).glob("runs/[0-9]*.parquet")))])


def nodes(out):
    return set(stored(out)["node"].to_pylist())


def bits(out):
    """All that the runs found, as exact text, so that NaN and the sign of zero count too."""
    table = stored(out).drop_columns(["seconds", "node"]).sort_by("key")
    assert len(set(table["key"].to_pylist())) == len(table), "a run is stored twice"
    assert set(table["status"].to_pylist()) == {"ok"}, set(table["message"].to_pylist())
    return [repr(row) for row in table.to_pylist()]


def files(out):
    return {path.name: path.read_bytes() for path in Path(out).glob("runs/[0-9]*.parquet")}

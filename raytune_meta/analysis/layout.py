"""Numbers each run's algorithm, problem and configuration, so that the rest can work on arrays."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from raytune_meta.study import Study

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Layout:
    """Arrays with an entry for each row of `Study.runs`."""

    algorithm: Ints  # position in the outline
    problem: Ints
    point: Ints  # equal for equal algorithm and values; counted in order of appearance
    run: Ints
    distinct: Flags  # False where a design drew the same values again, so that the row repeats another
    finished: Flags
    usable: Flags  # finished, with a finite and feasible value
    value: Floats


def lay_out(study: Study) -> Layout:
    runs, outline = study.runs, study.outline
    algorithm = _positions(runs["algorithm"], [info.label for info in outline.algorithms])
    labels = list(dict.fromkeys(info.label for info in outline.problems))
    problem = _positions(
        runs["dim"].to_numpy(np.int64) * len(labels) + _positions(runs["problem"], labels),
        [info.dim * len(labels) + labels.index(info.label) for info in outline.problems],
    )
    point = algorithm
    for column in parameter_columns(study):
        codes, values = pd.factorize(runs[column])
        point = pd.factorize(point * (len(values) + 1) + codes + 1)[0]
    run = runs["run"].to_numpy(np.intp)
    key = (point * len(outline.problems) + problem) * (run.max(initial=0) + 1) + run
    value = floats(runs["best_value"])
    finished = (runs["status"] == "ok").to_numpy(bool) & np.isfinite(value)
    usable = finished & runs["feasible"].to_numpy(bool, na_value=False)
    return Layout(algorithm, problem, point, run, ~pd.Index(key).duplicated(), finished, usable, value)


def parameter_columns(study: Study) -> list[str]:
    return [column for column in study.runs.columns if column.startswith("params_")]


def floats(column: pd.Series) -> Floats:
    return column.to_numpy(np.float64, na_value=np.nan)


def rows_by(keys: Ints) -> Iterator[tuple[int, Ints]]:
    """Each key, in rising order, with the positions that hold it."""
    order = np.argsort(keys, kind="stable")
    found, starts = np.unique(keys[order], return_index=True)
    return zip(found.tolist(), np.split(order, starts[1:]), strict=False)


def table(rows: Any, columns: str) -> pd.DataFrame:
    """A frame with these columns even if it has no rows, and whole numbers in a `dim` that may be missing."""
    frame = pd.DataFrame(rows, columns=columns.split())
    return frame.astype({"dim": "Int64"}) if "dim" in frame else frame


def _positions(column: Any, known: list[Any]) -> Ints:
    codes, found = pd.factorize(column)
    position = {name: index for index, name in enumerate(known)}
    return np.array([position[name] for name in found], dtype=np.intp)[codes]

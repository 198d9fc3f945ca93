"""Turns workers' records into stored rows, and stored rows into the flat table that users see."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from raytune_meta.model import ProblemInfo, SweepInfo
from raytune_meta.store.cells import Plan, one_row_a_run
from raytune_meta.store.runs import RunFiles
from raytune_meta.store.schema import BULKY, MEASURED, RUNS


def stored_rows(
    cells: pa.Table, planned: pa.Table, columns: Mapping[str, Any], problems: Sequence[ProblemInfo]
) -> pa.Table:
    """`planned` (from `one_row_a_run`), `columns` (a batch's records) and `problems` have an entry for each run."""
    names = cells.select(["algorithm", "problem", "dim", "params", "budget"]).take(planned["position"])
    value = columns["best_value"]
    fields = {
        **columns,
        **{name: table[name] for table in (names, planned) for name in table.column_names},
        "error": _errors(value, problems, slice(None)),
        "feasible": (columns["violation"] == 0) & ~np.isnan(value),
        **{name: _lists(columns[name], RUNS.field(name).type) for name in BULKY},
    }
    return pa.table({name: fields[name] for name in RUNS.names}, schema=RUNS)


def _errors(values: np.ndarray, problems: Sequence[ProblemInfo], which: Any) -> np.ndarray:
    optimum = np.array([problem.optimum for problem in problems], dtype=float)[which]
    maximize = np.array([problem.maximize for problem in problems], dtype=bool)[which]
    return np.where(maximize, optimum - values, values - optimum)


def _lists(column: tuple[np.ndarray, np.ndarray], kind: pa.DataType) -> pa.Array:
    values, lengths = column
    offsets = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)
    return pa.ListArray.from_arrays(offsets, pa.array(values).cast(kind.value_type))


def finished_runs(plan: Plan, files: RunFiles) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
    """The plan's finished runs as `SweepData.runs` has them, and the file and row of each."""
    planned = one_row_a_run(plan.cells)
    found = files.lookup(planned["key"])
    is_stored = found["status"].is_valid()
    planned, found = planned.filter(is_stored), found.filter(is_stored)
    position = planned["position"].to_numpy()

    # An `optimum` is in no key, so it may have changed since the run.
    problems = {(problem.label, problem.dim): problem for problem in plan.info.problems}
    of_cells = [
        problems[key] for key in zip(*(plan.cells[name].to_pylist() for name in ("problem", "dim")), strict=True)
    ]
    error = pa.array(_errors(found["best_value"].to_numpy(), of_cells, position))
    found = found.set_column(found.column_names.index("error"), "error", error)

    def for_each_run(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.take(position).reset_index(drop=True)

    parts = [
        for_each_run(plan.cells.select(["algorithm", "problem", "dim"]).to_pandas()),
        for_each_run(_spread(plan.cells["values"], "params_", _factor_names(plan.info))),
        planned.select(["run", "seed"]).to_pandas(),
        found.select(MEASURED).to_pandas(),
        for_each_run(plan.cells.select(["configuration"]).to_pandas()),
        for_each_run(_spread(plan.cells["tags"], "design_", [])),
    ]
    return pd.concat(parts, axis=1), found["file"].to_numpy(), found["row"].to_numpy()


def with_bulky(runs: pd.DataFrame, bulky: pa.Table) -> pd.DataFrame:
    """The flat table: `best_x` and the traces follow `message`."""
    split = runs.columns.get_loc("message") + 1
    return pd.concat([runs.iloc[:, :split], bulky.to_pandas().set_axis(runs.index), runs.iloc[:, split:]], axis=1)


def _factor_names(sweep: SweepInfo) -> list[str]:
    return list(dict.fromkeys(factor.name for algorithm in sweep.algorithms for factor in algorithm.factors))


def _spread(texts: pa.ChunkedArray, prefix: str, names: list[str]) -> pd.DataFrame:
    """A column for each key of these JSON mappings."""
    encoded = texts.combine_chunks().dictionary_encode()
    mappings = [json.loads(text) for text in encoded.dictionary.to_pylist()]
    names = list(dict.fromkeys([*names, *(name for mapping in mappings for name in mapping)]))
    columns = {prefix + name: _column([mapping.get(name) for mapping in mappings]) for name in names}
    return pd.DataFrame(columns, index=range(len(mappings))).take(encoded.indices.to_numpy()).reset_index(drop=True)


def _column(values: list[Any]) -> pd.Series:
    kinds = {type(value) for value in values if value is not None}
    if kinds == {int} and None in values:
        return pd.Series(values, dtype="Int64")  # as floats they would print as 30.0
    return pd.Series(values, dtype=object if len(kinds) > 1 and kinds != {int, float} else None)

"""Sets aside the default that `runs: auto` runs beside a design, for the methods that need the design's own shape."""

import dataclasses

import numpy as np

from raytune_meta.designs.sequential import REFERENCE
from raytune_meta.model import SweepData
from raytune_meta.util.arrays import Ints


def without_reference(data: SweepData) -> tuple[SweepData, Ints]:
    """The design's own runs, and their positions among all."""
    if not data.info.auto_runs or "design_role" not in data.runs:
        return data, np.arange(len(data.runs))
    rows = np.flatnonzero(data.runs["design_role"].isna() | (data.runs["design_role"] != REFERENCE))
    runs = data.runs.iloc[rows].drop(columns="design_role").reset_index(drop=True)
    return dataclasses.replace(data, runs=runs, traces=lambda some: data.traces(rows[np.asarray(some, np.intp)])), rows

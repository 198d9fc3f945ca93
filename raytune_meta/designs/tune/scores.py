"""Puts runs on different problems on one scale, free of each problem's units."""

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy.special import ndtri

from raytune_meta.model import SweepInfo
from raytune_meta.scoring.response import UNIT_FREE, read_outcomes, responses
from raytune_meta.util.arrays import Floats, Ints, midranks, rows_by

_TRACE = pa.schema(dict.fromkeys(["trace_evaluations", "trace_values"], pa.list_(pa.float64())))


def scores(sweep: SweepInfo, problems: Ints, runs: pd.DataFrame) -> Floats:
    """A score for each run, lower being better. `problems` gives each run's position in the sweep.

    Log errors and areas have no unit, so they are averaged as the validation will; anything else counts by its rank.
    """

    def traces(rows: Ints) -> pa.Table:
        if "trace_values" not in runs:
            return _TRACE.empty_table()
        return pa.Table.from_pandas(runs[_TRACE.names].iloc[rows], _TRACE)

    response, scales = responses(sweep, read_outcomes(runs, problems, sweep), traces, for_search=True)
    unit_free = {scale.name for scale in scales.values()} in UNIT_FREE
    for _, rows in rows_by(problems):
        score = (
            _compress_worse_half(response[rows]) if unit_free else ndtri((midranks(response[rows]) - 0.5) / len(rows))
        )
        response[rows] = score - score.mean()
    return response


def _compress_worse_half(response: Floats) -> Floats:
    """Compresses the worse half, so that the model fits the good regions rather than the bad ones."""
    good, knee = np.quantile(response, [0.05, 0.5])
    width = max((knee - good) / 2, 0.5)  # a miss must still count on a problem that most runs solve
    return np.minimum(response, knee) + width * np.log1p(np.maximum(response - knee, 0.0) / width)

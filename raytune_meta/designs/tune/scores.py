"""Puts runs on different problems on one scale, free of each problem's units."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy.special import ndtri

from raytune_meta.analysis.inference import midranks
from raytune_meta.analysis.layout import Floats, Ints, lay_out, rows_by
from raytune_meta.analysis.response import responses
from raytune_meta.study import Outline, Study

_TRACE = pa.schema(dict.fromkeys(["trace_evaluations", "trace_values"], pa.list_(pa.float64())))


def scores(outline: Outline, problems: Ints, runs: pd.DataFrame) -> Floats:
    """A score for each run, lower being better. `problems` gives each run's position in the outline.

    Log errors and areas have no unit, so they are averaged as the validation will; anything else counts by its rank.
    """
    study = _as_study(outline, problems, runs)
    response, scales = responses(study, lay_out(study))
    unit_free = {scale.name for scale in scales.values()} in ({"log_error"}, {"aocc"})
    for _, rows in rows_by(problems):
        score = _tamed(response[rows]) if unit_free else ndtri((midranks(response[rows]) - 0.5) / len(rows))
        response[rows] = score - score.mean()
    return response


def _tamed(response: Floats) -> Floats:
    """Compresses the worse half, so that the model is not spent on how bad the bad regions are."""
    good, knee = np.quantile(response, [0.05, 0.5])
    width = max((knee - good) / 2, 0.5)  # a miss must still count on a problem that most runs solve
    return np.minimum(response, knee) + width * np.log1p(np.maximum(response - knee, 0.0) / width)


def _as_study(outline: Outline, problems: Ints, runs: pd.DataFrame) -> Study:
    def traces(rows: Sequence[int]) -> pa.Table:
        if "trace_values" not in runs:
            return _TRACE.empty_table()
        return pa.Table.from_pandas(runs[_TRACE.names].iloc[rows], _TRACE)

    described = runs.assign(
        algorithm=pd.Categorical.from_codes(np.zeros_like(problems), [outline.algorithms[0].label]),
        problem=pd.Categorical([problem.label for problem in outline.problems])[problems],
        dim=np.array([problem.dim for problem in outline.problems])[problems],
        run=0,
    )
    return Study(outline, described, len(runs), traces)

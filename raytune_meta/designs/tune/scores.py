"""Puts runs on different problems on one scale."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from raytune_meta.study import Outline

P = dict(mode="normal", q=0.6, warp=0)


def scores(outline: Outline, problems: np.ndarray, runs: pd.DataFrame) -> np.ndarray:
    """A score for each run, lower being better. `problems` gives each run's position in the outline."""
    result = np.empty(len(runs))
    finished = (runs["status"] == "ok").to_numpy() & np.isfinite(runs["best_value"].to_numpy(float))
    usable = finished & runs["feasible"].fillna(False).to_numpy(bool)
    value, error, violation = (runs[name].to_numpy(float) for name in ("best_value", "error", "violation"))
    for problem in np.unique(problems):
        info, rows = outline.problems[problem], problems == problem
        if info.optimum is None or outline.analysis.response == "value":
            response = -value[rows] if info.maximize else value[rows]
        else:
            response = np.log10(np.maximum(error[rows], outline.analysis.precision or 1e-300))
        good = usable[rows]
        ranks = pd.Series(np.where(good, response, np.nan)).rank().to_numpy()
        behind = pd.Series(np.where(good, np.nan, np.where(finished[rows], violation[rows], np.inf))).rank().to_numpy()
        normal = ndtri((np.where(good, ranks, good.sum() + behind) - 0.5) / rows.sum())
        if P["mode"] == "weighted":
            normal *= np.subtract(*np.quantile(response, [P["q"], 0.05]))
        if P["mode"] == "raw":
            low, knee = np.quantile(response, [0.05, P["q"]])
            width = max(knee - low, 1e-9) / 2
            normal = np.where(
                response > knee, knee + width * np.log1p(np.maximum(response - knee, 0) / width), response
            )
            normal -= normal.mean()
        result[rows] = normal
    return result

"""Tables with a row for each configuration and problem: the best values, and success in reaching a target."""

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from raytune_meta.analysis.curves import evaluations_to
from raytune_meta.analysis.layout import Floats, Ints, Layout, floats, lay_out, parameter_columns
from raytune_meta.analysis.response import rounding_of
from raytune_meta.study import Study


def summarise(study: Study, layout: Layout | None = None) -> pd.DataFrame:
    """The mean, std, median, best and worst of the feasible runs' values."""
    layout = layout or lay_out(study)
    rows = np.flatnonzero(layout.distinct)
    summary, cell = _cells(study, layout, rows)
    usable = layout.usable[rows]
    values = pd.Series(np.where(usable, layout.value[rows], np.nan))
    groups = values.groupby(cell)
    least, most = groups.min().to_numpy(), groups.max().to_numpy()
    # Scaled by a power of two, which is exact, so that the squares of 1e-200 and 1e200 stay in range.
    exponent = np.frexp(np.fmax(np.abs(least), np.abs(most)))[1]
    scaled = pd.Series(np.ldexp(values.to_numpy(), -exponent[cell])).groupby(cell)
    maximised = np.zeros(len(summary), bool)
    maximised[cell] = np.array([problem.maximize for problem in study.outline.problems], bool)[layout.problem[rows]]

    summary["failed"] = np.bincount(cell[~layout.finished[rows]], minlength=len(summary))
    summary["mean"] = np.clip(np.ldexp(scaled.mean().to_numpy(), exponent), least, most)
    with np.errstate(over="ignore"):
        summary["std"] = np.ldexp(scaled.std().to_numpy(), exponent)
    summary["median"] = groups.median().to_numpy()
    summary["best"] = np.where(maximised, most, least)
    summary["worst"] = np.where(maximised, least, most)
    if any(problem.constrained for problem in study.outline.problems):
        summary["feasible"] = np.bincount(cell[usable], minlength=len(summary)) / summary["runs"]
    return summary


def success_table(study: Study, layout: Layout) -> pd.DataFrame:
    """How often the error reached the target, and the evaluations spent for each success (Hansen's ERT)."""
    problems, target = study.outline.problems, study.outline.analysis.target
    optimum = np.array([np.nan if problem.optimum is None else problem.optimum for problem in problems])
    rows = np.flatnonzero(layout.distinct & ~np.isnan(optimum[layout.problem]))
    success, cell = _cells(study, layout, rows)
    optimum = optimum[layout.problem[rows]]
    sign = np.array([-1.0 if problem.maximize else 1.0 for problem in problems])[layout.problem[rows]]
    allowed = np.maximum(target, rounding_of(optimum))
    hit = layout.usable[rows] & (sign * (layout.value[rows] - optimum) <= allowed)

    spent = np.nan_to_num(floats(study.runs["evaluations"])[rows])
    spent[hit] = np.fmin(spent[hit], evaluations_to(study, rows[hit], sign[hit], optimum[hit], allowed[hit]))
    hits, runs = np.bincount(cell[hit], minlength=len(success)), success["runs"].to_numpy()
    success["target"] = target
    success["success_rate"] = hits / runs
    success["low"], success["high"] = _jeffreys_interval(hits, runs)
    total = np.bincount(cell, spent, len(success))
    success["expected_evaluations"] = np.where(hits > 0, total / np.maximum(hits, 1), np.inf)
    return success


def _cells(study: Study, layout: Layout, rows: Ints) -> tuple[pd.DataFrame, Ints]:
    """The columns that name each configuration and problem, with `runs`; and the cell of each row."""
    key = layout.algorithm[rows] * len(study.outline.problems) + layout.problem[rows]
    key = key * (layout.point.max(initial=0) + 1) + layout.point[rows]
    _, first, cell, runs = np.unique(key, return_index=True, return_inverse=True, return_counts=True)
    names = study.runs[["algorithm", "problem", "dim", *parameter_columns(study)]].iloc[rows[first]]
    return names.reset_index(drop=True).assign(runs=runs), cell


def _jeffreys_interval(hits: Ints, runs: Ints) -> tuple[Floats, Floats]:
    size = runs.max(initial=0) + 1
    pairs, index = np.unique(hits * size + runs, return_inverse=True)  # few differ, and quantiles are slow
    wins, trials = np.divmod(pairs, size)
    low, high = (betaincinv(wins + 0.5, trials - wins + 0.5, tail)[index] for tail in (0.025, 0.975))
    return np.where(hits == 0, 0.0, low), np.where(hits == runs, 1.0, high)

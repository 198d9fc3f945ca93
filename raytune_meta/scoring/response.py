"""Turns each run into the one number that is analysed, lower being better."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from raytune_meta.model import AnalysisSettings, ProblemInfo, SweepInfo
from raytune_meta.scoring.curves import Traces, area_over_curve
from raytune_meta.util.arrays import Flags, Floats, Ints, floats, midranks, rows_by

UNIT_FREE = ({"log_error"}, {"aocc"})  # the sets of responses that can be averaged over problems
_ROUNDING = 256 * np.finfo(float).eps  # relative; Goldstein-Price's last digits wander by half of this
_ROUGH_OPTIMUM = 1e-6  # relative; a best known value is often published to seven digits
_NO_ERROR = 1e-300  # stands for zero on a log scale, when every error is zero
_AOCC_CEILING = 1e8  # the error at which a run starts to gain area, unless some run ends above it


@dataclass(frozen=True)
class Outcomes:
    """How runs ended, as arrays with an entry for each."""

    problem: Ints  # position in the sweep
    value: Floats
    violation: Floats
    evaluations: Floats
    finished: Flags  # with a finite value
    usable: Flags  # finished and feasible


@dataclass(frozen=True)
class Scale:
    """What the response means on one problem."""

    name: str
    floor: float = 0.0  # errors up to this count as equal
    worst: float = -np.inf  # the response of the worst usable run; failed and infeasible ones lie above
    caveat: str = ""  # why this is not quite the response that was asked for


def rounding_of(value: Any) -> Any:
    """The largest difference that rounding explains between numbers of this size."""
    return _ROUNDING * np.abs(value)


def read_outcomes(runs: pd.DataFrame, problem: Ints) -> Outcomes:
    """From the measured columns of `SweepData.runs`."""
    value, violation, evaluations = (floats(runs[name]) for name in ("best_value", "violation", "evaluations"))
    finished = (runs["status"] == "ok").to_numpy(bool) & np.isfinite(value)
    usable = finished & runs["feasible"].to_numpy(bool, na_value=False)
    return Outcomes(problem, value, violation, evaluations, finished, usable)


def responses(sweep: SweepInfo, runs: Outcomes, traces: Traces) -> tuple[Floats, dict[int, Scale]]:
    """Each run's response, and the scale of each problem that has runs. Only `aocc` reads the traces."""
    response, scales = np.zeros(len(runs.value)), {}
    for position, rows in rows_by(runs.problem):
        usable, rest = rows[runs.usable[rows]], rows[~runs.usable[rows]]
        if len(usable):
            problem = sweep.problems[position]
            response[usable], scales[position] = _measure(sweep.analysis, problem, runs, usable, traces)
            worst = scales[position].worst
            gap = 0.1 * worst - 0.1 * response[usable].min() or max(1.0, abs(worst))
        else:
            scales[position], worst, gap = Scale("rank"), -1.0, 1.0
        # Behind every usable run: the infeasible in order of violation, then the failed.
        infeasible = rest[runs.finished[rest]]
        response[rest] = worst + 2 * gap
        response[infeasible] = worst + gap * (1 + midranks(runs.violation[infeasible]) / (len(infeasible) + 1))
    return response, scales


def error_floor(errors: Floats, optimum: float, precision: float) -> float:
    """The error up to which runs count as exact. With precision and optimum both 0, a tenth of the least one seen."""
    floor, seen = max(precision, rounding_of(optimum)), errors[errors > 0]
    return float(floor or (max(min(seen.min() / 10, 1.0), 5e-324) if len(seen) else _NO_ERROR))


def _measure(
    settings: AnalysisSettings, problem: ProblemInfo, runs: Outcomes, rows: Ints, traces: Traces
) -> tuple[Floats, Scale]:
    sign = -1.0 if problem.maximize else 1.0
    values = _merge_rounding(np.clip(sign * runs.value[rows], -1e307, 1e307))
    optimum = values.min() if problem.optimum is None else sign * problem.optimum
    floor = error_floor(values - optimum, optimum, settings.precision)
    beaten = values.min() < optimum - max(settings.precision, _ROUGH_OPTIMUM * abs(optimum), 1e-12)
    name, caveat = settings.response or ("value" if problem.optimum is None else "log_error"), ""

    if name == "aocc":
        reference = values.min() if beaten else optimum
        ceiling = min(10 * float(values.max() - reference), sys.float_info.max)
        errors = floor, max(_AOCC_CEILING, 10 * floor, ceiling)
        horizon = max(runs.evaluations[rows].max(), 1.0)
        area = area_over_curve(traces, rows, sign, sign * reference, errors, horizon)
        if not np.isnan(area).any():
            return -area, Scale(name, floor, -area.min())
        name = "value" if problem.optimum is None else "log_error"
        caveat = "`aocc` needs convergence traces, and these runs have none, so their final results are analysed"
    if name == "log_error" and problem.optimum is None:
        name, caveat = "value", "`log_error` needs an `optimum`, and none is known, so values are analysed"
    if name == "log_error" and beaten:
        name, caveat = "value", "some runs beat the stated optimum, so values are analysed instead of errors"

    if name == "log_error":
        values = np.log10(np.maximum(values - optimum, floor))
    elif problem.optimum is not None and not beaten:
        values = np.where(values - optimum <= floor, optimum, values)
    return values, Scale(name, floor, values.max(), caveat)


def _merge_rounding(values: Floats) -> Floats:
    """Makes equal each cluster of values that differ only in their last bits."""
    order = np.argsort(values)
    ordered = values[order]
    opens = np.append(True, np.diff(ordered) > rounding_of(ordered[1:]))
    cluster = np.cumsum(opens) - 1
    first, last = ordered[opens][cluster], ordered[np.append(opens[1:], True)][cluster]
    merged = np.empty_like(values)
    merged[order] = np.where(last - first <= 4 * rounding_of(first), first, ordered)  # a long chain is no cluster
    return merged

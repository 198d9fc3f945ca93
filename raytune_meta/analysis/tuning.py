"""Reports what a tuning found, and tests it on fresh seeds. A table without rows is left out.

validation       algorithm, set, problem, dim, measure, runs, default_median, tuned_median, gain, low, high, wins, ties,
                 losses, p_value, p_adjusted, verdict. `set` is "tuning", "test", or "shifted" for the twins that
                 `centre_bias` adds; each set ends with a row whose `problem` is "all". `runs` counts pairs of runs
                 on one seed, which the tuned setting `wins`, `ties` or `losses`. The medians are of `best_value`.
                 A positive `gain` favours the tuned setting. By `measure`, it is the mean gain in `log_error` (powers
                 of ten), `value` or `aocc`, or the `win_margin`, (wins - losses) / runs, where runs failed or problems
                 have no unit in common. `verdict` is "better", "worse" or "not told apart".
tuning_progress  algorithm, round, runs, configurations, entrants, leader, leader_score, median_score, default_score.
                 A row for each round; `runs` and `configurations` count all up to its end. A score is a mean rank among
                 all the tuning runs on the same problem, from 0 (best) to 1. `leader` is the configuration that led
                 when the round began, so its score on the round's fresh seeds is free of selection bias.
                 `median_score` is the middle entrant's; `default_score` is the same in every round.
tuning_regions   algorithm, parameter, tuned, default, good, position, low, high, range_low, range_high, log. Where the
                 best fifth of the configurations lie. `tuned`, `default` and `good` are text, and `tuned` is "" while
                 tuning is unfinished or if the parameter does not apply to the winner. The rest are for numbers:
                 `position` is the tuned value, and `low` to `high` holds the middle 80 % of those configurations.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from raytune_meta.analysis.answer.gains import WIN_MARGIN, Gain, gain_text
from raytune_meta.analysis.findings import ALL, BETTER, NOT_TOLD_APART, WORSE, Statement
from raytune_meta.analysis.inference import holm, mean_test
from raytune_meta.analysis.jackknife import t_quantile
from raytune_meta.analysis.labels import values_in
from raytune_meta.analysis.run_index import index_runs, table
from raytune_meta.analysis.wording import counted, listing, p_text, problem_name, spell
from raytune_meta.model import AlgorithmInfo, Factor, SweepData, SweepInfo, Value
from raytune_meta.scoring.response import UNIT_FREE, Scale, responses
from raytune_meta.util.arrays import Floats

_COLUMNS = {
    "validation": "algorithm set problem dim measure runs default_median tuned_median gain low high wins ties losses "
    "p_value p_adjusted verdict",
    "tuning_progress": "algorithm round runs configurations entrants leader leader_score median_score default_score",
    "tuning_regions": "algorithm parameter tuned default good position low high range_low range_high log",
}
_DEFAULT = 0  # the default configuration's number
_EDGE = 0.01  # a tuned value within this share of its range from an end lies at that end

_Row = dict[str, Any]


class _PairedRuns(NamedTuple):
    """The winner against the default on one problem."""

    problem: int
    measure: str
    gains: pd.Series  # in response, by run number
    described: _Row  # the problem's names, and each side's median

    def measured(self, measure: str) -> pd.Series:
        return np.sign(self.gains) if measure == WIN_MARGIN else self.gains


def winners(data: SweepData) -> dict[str, dict[str, Value]]:
    """Each algorithm's tuned values, by its label; empty until the tuning runs are done."""
    if "design_role" not in data.runs:
        return {}
    chosen = data.runs[data.runs["design_role"].isin(["tuned", "kept"])]
    found = {}
    for algorithm in data.info.algorithms:
        if len(rows := chosen[chosen["algorithm"] == algorithm.label]):
            found[algorithm.label] = values_in(rows, 0, algorithm)
    return found


def analyse_tuning(data: SweepData) -> tuple[dict[str, pd.DataFrame], list[Statement]]:
    if data.runs.empty:
        return {}, []
    sweep, run_index, won = data.info, index_runs(data), winners(data)
    response, scales = responses(sweep, run_index, data.traces)
    runs = data.runs.assign(position=run_index.problem, response=response, usable=run_index.usable)
    rows: dict[str, list[_Row]] = {name: [] for name in _COLUMNS}
    statements = []
    for algorithm in sweep.algorithms:
        its_runs, winner = runs[runs["algorithm"] == algorithm.label], won.get(algorithm.label)
        tuning, validation_runs = (its_runs[its_runs["design_phase"] == phase] for phase in ("tuning", "validation"))
        by_problem = tuning.groupby("position")["response"]
        tuning = tuning.assign(score=(by_problem.rank() - 0.5) / by_problem.transform("size"))
        validation = _validation(sweep, list(_pair_runs(sweep, validation_runs, scales)))
        regions = list(_regions(algorithm, tuning, winner or {}))
        for name, found in zip(_COLUMNS, (validation, _progress(tuning), regions), strict=True):
            rows[name] += [row | {"algorithm": algorithm.label} for row in found]
        sentences = _sentences(sweep, algorithm, winner, tuning, validation_runs, validation)
        statements += [Statement("tuning", text, algorithm.label) for text in sentences]
        if any(row["verdict"] == BETTER for row in validation):
            statements += _edge_hints(algorithm, regions)
    return {name: table(rows[name], columns) for name, columns in _COLUMNS.items() if rows[name]}, statements


def _pair_runs(sweep: SweepInfo, validation_runs: pd.DataFrame, scales: dict[int, Scale]) -> Iterator[_PairedRuns]:
    for position, runs in validation_runs.groupby("position"):
        default, tuned = (
            runs[runs["design_role"].isin([role, "kept"])].set_index("run") for role in ("default", "tuned")
        )
        if len(gains := (default["response"] - tuned["response"]).dropna()):
            info = sweep.problems[position]
            described: _Row = {"problem": info.label, "dim": info.dim, "name": problem_name(sweep, position)}
            for column, side in ("default_median", default), ("tuned_median", tuned):
                described[column] = float(side["best_value"][side["usable"]].median())
            measure = scales[position].name if runs["usable"].all() else WIN_MARGIN
            yield _PairedRuns(position, measure, gains, described)


def _validation(sweep: SweepInfo, pairings: list[_PairedRuns]) -> list[_Row]:
    sets = ["shifted" if problem.twin_of else "test" if problem.held_out else "tuning" for problem in sweep.problems]
    rows = []
    for name in ("tuning", "test", "shifted"):
        if not (members := [pairing for pairing in pairings if sets[pairing.problem] == name]):
            continue
        each = [_gain([pairing]) | pairing.described for pairing in members]
        overall: _Row = _gain(members) | {"problem": ALL}
        adjusted = [*holm(np.array([row["p_value"] for row in each])), overall["p_value"]]
        for row, p_adjusted in zip([*each, overall], adjusted, strict=True):
            significant = p_adjusted < sweep.analysis.significance
            verdict = (BETTER if row["gain"] > 0 else WORSE) if significant else NOT_TOLD_APART
            rows.append(row | {"set": name, "p_adjusted": p_adjusted, "verdict": verdict})
    return rows


def _gain(pairings: list[_PairedRuns]) -> _Row:
    """The mean gain over problems. Run numbers are the independent samples, so the interval is for these problems."""
    measures = {pairing.measure for pairing in pairings}
    measure = pairings[0].measure if len(pairings) == 1 or measures in UNIT_FREE else WIN_MARGIN
    paired = pd.concat([pairing.measured(measure) for pairing in pairings], axis=1).dropna().to_numpy()
    gain, low, high, p_value = _paired_t(paired.mean(axis=1))
    if measure == WIN_MARGIN:
        low, high = np.clip([low, high], -1, 1)
    counts = {"wins": (paired > 0).sum(), "ties": (paired == 0).sum(), "losses": (paired < 0).sum()}
    return dict(counts, measure=measure, runs=paired.size, gain=gain, low=low, high=high, p_value=p_value)


def _paired_t(gains: Floats) -> tuple[float, float, float, float]:
    """The mean, the ends of its 95 % interval, and the two-sided p-value."""
    if len(gains) < 2:
        return gains[0] if len(gains) else np.nan, np.nan, np.nan, np.nan
    unit = np.abs(gains).max() or 1.0  # so that squares neither overflow nor vanish
    scaled = gains / unit
    mean, margin = scaled.mean(), t_quantile(len(gains) - 1) * scaled.std(ddof=1) / math.sqrt(len(gains))
    return unit * mean, unit * (mean - margin), unit * (mean + margin), mean_test(scaled, 1)


def _progress(tuning: pd.DataFrame) -> Iterator[_Row]:
    default_score = tuning["score"][tuning["configuration"] == _DEFAULT].mean()
    spent, seen = 0, set()
    for number, runs in tuning.groupby("design_round"):
        scores = runs.groupby("configuration")["score"].mean()
        leader = runs["configuration"][runs["design_role"] == "leader"].max()
        spent += len(runs)
        seen.update(scores.index)
        yield {
            "round": int(number),
            "runs": spent,
            "configurations": len(seen),
            "entrants": len(scores),
            "leader": leader,
            "leader_score": scores.get(leader, np.nan),
            "median_score": scores.median(),
            "default_score": default_score,
        }


def _regions(algorithm: AlgorithmInfo, tuning: pd.DataFrame, winner: dict[str, Value]) -> Iterator[_Row]:
    if tuning.empty:
        return
    scores = tuning.groupby("configuration")["score"].mean()
    fifth = scores.nsmallest(math.ceil(len(scores) / 5), keep="all").index
    best = tuning.drop_duplicates("configuration").set_index("configuration").loc[fifth]
    for factor in algorithm.factors:
        tuned = winner.get(factor.name)
        values = best[f"params_{factor.name}"].dropna().tolist()
        yield {
            "parameter": factor.name,
            "tuned": "" if tuned is None else spell(tuned, factor),
            "default": "" if factor.default is None else spell(factor.default, factor),
            "log": factor.log,
        } | (_good_choices(factor, values) if factor.kind == "categorical" else _good_range(factor, values, tuned))


def _good_choices(factor: Factor, values: list[Any]) -> _Row:
    """The commonest choices, until they account for 80 %."""
    counts = pd.Series([spell(value, factor) for value in values]).value_counts()
    return {"good": ", ".join(counts.index[counts.cumsum() - counts < 0.8 * len(values)])}


def _good_range(factor: Factor, values: list[Any], tuned: Any) -> _Row:
    ends: Any = factor.levels or (factor.low, factor.high)
    row = {"good": "", "position": np.nan if tuned is None else tuned, "range_low": min(ends), "range_high": max(ends)}
    if values:
        low, high = np.quantile(values, [0.1, 0.9], method="nearest").tolist()
        low, high = (low, high) if tuned is None else (min(low, tuned), max(high, tuned))
        row |= {"good": " to ".join(dict.fromkeys(spell(end, factor) for end in (low, high))), "low": low, "high": high}
    return row


def _sentences(
    sweep: SweepInfo,
    algorithm: AlgorithmInfo,
    winner: dict[str, Value] | None,
    tuning: pd.DataFrame,
    validation_runs: pd.DataFrame,
    validation: list[_Row],
) -> Iterator[str]:
    label = algorithm.label
    effort = f"{counted(len(tuning), 'run')} of {counted(tuning['configuration'].nunique(), 'configuration')}"
    if winner is None:
        yield f"Tuning {label} is unfinished, after {effort}."
        return
    setting = ", ".join(f"{f.name}={spell(winner[f.name], f)}" for f in algorithm.factors if f.name in winner)
    effort = f"{effort}, and {counted(len(validation_runs), 'more run')} to validate"
    kept = (validation_runs["design_role"] == "kept").any()
    if kept:
        yield f"Tuning did not help {label}: nothing beat its default, {setting} ({effort})."
    else:
        yield f"Tuning chose {setting} for {label} ({effort})."
        if len(validation_runs) < 2 * sweep.runs * len(sweep.problems):
            yield f"The validation of {label} is unfinished."
        else:
            yield from _verdicts(label, validation)
    default = values_in(tuning[tuning["configuration"] == _DEFAULT], 0, algorithm)
    if made_up := [f for f in algorithm.factors if f.default is None and f.name in default]:
        stand_ins = listing([f"{f.name}={spell(default[f.name], f)}" for f in made_up])
        yield f"Where {label} declares no default, {stand_ins} stood in for it."


def _verdicts(label: str, validation: list[_Row]) -> Iterator[str]:
    for name, place in (("tuning", "On fresh seeds"), ("test", "On the test problems")):
        if not (rows := [row for row in validation if row["set"] == name]):
            continue
        *each, overall = rows
        if overall["wins"] == overall["losses"] == 0:
            yield f"{place}, tuning did not help {label}: the tuned and default settings tie in every run."
        elif np.isnan(overall["p_value"]):
            yield f"{place}, one run cannot show whether tuning helped {label}; raise `runs`."
        else:
            claim = {
                BETTER: f"tuned {label} beats its default",
                WORSE: f"tuning did not help {label}, and the default is better",
                NOT_TOLD_APART: f"tuning did not help {label} beyond what chance explains",
            }[overall["verdict"]]
            worse = [row["name"] for row in each if row["verdict"] == WORSE and overall["verdict"] != WORSE]
            yield f"{place}, {claim}: {_size(overall)}." + (f" It is worse on {listing(worse)}." if worse else "")


def _size(row: _Row) -> str:
    size = gain_text(Gain(row["measure"], row["gain"], row["low"], row["high"]), "the tuned")
    return f"{size.removesuffix(')')}, {p_text(row['p_value'])})"


def _edge_hints(algorithm: AlgorithmInfo, regions: list[_Row]) -> Iterator[Statement]:
    """Suggests a wider range where the winner lies at one end, and the good configurations show that is no luck."""
    for factor, row in zip(algorithm.factors, regions, strict=False):
        if factor.kind == "categorical" or "low" not in row or row["range_low"] == row["range_high"]:
            continue
        numbers = np.array([row[name] for name in ("range_low", "range_high", "position", "low", "high")], float)
        if factor.log and numbers.min() > 0:
            numbers = np.log(numbers)
        position, low, high = (numbers[2:] - numbers[0]) / (numbers[1] - numbers[0])
        if min(abs(position), abs(1 - position)) <= _EDGE and high - low < 1 / 3 and row["position"] != 0:
            text = (
                f"{algorithm.label}'s tuned {factor.name}, {row['tuned']}, lies at the "
                f"{'bottom' if position < 0.5 else 'top'} of its range: widen the range if {algorithm.label} allows it."
            )
            yield Statement("hint", text, algorithm.label, parameter=factor.name)

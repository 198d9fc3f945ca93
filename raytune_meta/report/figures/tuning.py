"""What tuning gained on fresh seeds, where the good values lie, and how the search went."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from raytune_meta.analysis.findings import ALL, BETTER, NOT_TOLD_APART, WORSE
from raytune_meta.analysis.wording import spell
from raytune_meta.model import AlgorithmInfo, Factor
from raytune_meta.report.drawing.axis import Axis, named, plain, share_axis, spanning
from raytune_meta.report.drawing.colours import BLUE, GREY, INK, MUTED, ORANGE, pale, translucent
from raytune_meta.report.drawing.lettering import Text
from raytune_meta.report.drawing.marks import DASHED
from raytune_meta.report.drawing.panels import ROW, Key, Plot, arrange, columns_for
from raytune_meta.report.figures.response import parameter_axis
from raytune_meta.report.figures.subject import Chart, Subject
from raytune_meta.util.arrays import Floats, floats

_VERDICTS = {
    BETTER: Key("tuned is better", BLUE, "dot"),
    NOT_TOLD_APART: Key("not told apart", GREY, "ring"),
    WORSE: Key("default is better", ORANGE, "dot"),
}
_UNITS = {"log_error": "powers of ten", "value": "value", "aocc": "aocc", "win_margin": "win margin"}
_SCORE = Axis(-0.02, 1.02, "mean rank (0 is best)", fixed=((0, "0"), (0.5, "0.5"), (1, "1")))
_SCORES = "Ranks are among all tuning runs on the same problem, from 0 (best) to 1."
_GOOD = pale(BLUE, 0.14)
_MOST_DOTS = 1_500


def validation(subject: Subject) -> Iterator[Chart]:
    for algorithm, table in subject.by_algorithm("validation"):
        if not (table["wins"] + table["losses"]).any():
            continue
        names = {(info.label, info.dim): subject.title(index) for index, info in enumerate(subject.info.problems)}
        together = table["dim"].isna()
        table = table[~together | (table.groupby("set")["set"].transform("size") > 2)]
        rows = list(table.itertuples())
        labels = [
            f"{ALL} {row.set} problems"
            if pd.isna(row.dim)
            else names[row.problem, row.dim] + " (test)" * (row.set == "test")
            for row in rows
        ]
        y = named(labels, downwards=True)
        record = Plot("Pairs won, tied and lost", share_axis("share of paired runs"), y)
        for place, row in enumerate(rows):
            ends = np.cumsum([0, row.wins, row.ties, row.losses]) / max(row.runs, 1)
            for start, end, key in zip(ends, ends[1:], _VERDICTS.values(), strict=False):
                record.marks.box(start, end, place - 0.3, place + 0.3, pale(key.colour, 0.6))
        caption = (
            "The tuned setting against the default, in pairs of runs on seeds that tuning never saw. Lines span 95 % "
            "intervals. A gain of one power of ten is an error ten times smaller."
        )
        pages = arrange([_gains(rows, y), record], 2, max((ROW + 3) * len(rows), 30), list(_VERDICTS.values()))
        yield subject.chart("validation", algorithm, "Tuned against default", caption, pages)


def regions(subject: Subject) -> Iterator[Chart]:
    for algorithm, table in subject.by_algorithm("tuning_regions"):
        tried, rows = _configurations(subject, algorithm), {row.parameter: row for row in table.itertuples()}
        thinned = f" The {_MOST_DOTS:,} that ran most are shown." * (len(tried) > _MOST_DOTS)
        tried = tried.nlargest(_MOST_DOTS, "runs")
        plots = [_region(factor, rows[factor.name], tried) for factor in algorithm.factors]
        legend = [Key("good region", _GOOD), Key("tuned", ORANGE, "line"), Key("default", MUTED, "line", DASHED)]
        caption = (
            f"A dot is a configuration, larger if it earned more runs.{thinned} {_SCORES} The good region holds most "
            "of the best fifth. The search crowds its own favourites, so a narrow region does not prove an effect."
        )
        pages = arrange(plots, columns_for(len(plots)), 96 if len(plots) > 2 else 130, legend)
        yield subject.chart("tuning_regions", algorithm, "The good region of each parameter", caption, pages)


def progress(subject: Subject) -> Iterator[Chart]:
    for algorithm, table in subject.by_algorithm("tuning_progress"):
        runs = floats(table["runs"])
        plot = Plot("", Axis(0, 1.02 * runs[-1], "tuning runs", "whole"), _SCORE)
        plot.marks.line((0, runs[-1]), table["default_score"].iloc[0], MUTED, 0.9, DASHED)
        for column, colour in (("median_score", GREY), ("leader_score", BLUE)):
            plot.marks.line(runs, floats(table[column]), colour)
            plot.marks.dots(runs, floats(table[column]), colour, 2.8)
        legend = [
            Key("leader", BLUE, "line"),
            Key("middle entrant", GREY, "line"),
            Key("default", MUTED, "line", DASHED),
        ]
        caption = f"Each round's results. The leader was named before the round, so luck does not flatter it. {_SCORES}"
        pages = arrange([plot], 1, 120, legend, widest=380)
        yield subject.chart("tuning_progress", algorithm, "The tuning's progress", caption, pages)


def _gains(rows: list[Any], y: Axis) -> Plot:
    """Gains that share no unit are each drawn on a scale of their own, with the number beside them."""
    gains = np.array([(row.gain, row.low, row.high) for row in rows], float)
    measures = {row.measure for row in rows}
    if len(rows) == 1 or (len(measures) == 1 and "value" not in measures):
        plot = Plot("Gain", spanning([0, *gains.ravel()], f"gain in {_UNITS[rows[0].measure]}"), y)
    else:
        gains /= np.nan_to_num(np.abs(gains)).max(axis=1, keepdims=True).clip(min=1e-300)
        plot = Plot("Gain", Axis(-1.1, 3.0, "each row on its own scale", fixed=((0, "0"),)), y)
        for place, row in enumerate(rows):
            text = "" if np.isnan(row.gain) else f"{plain(row.gain, 3)} ({_UNITS[row.measure]})"
            plot.marks.texts.append(Text(1.15, place, text, anchor=0))
    plot.marks.rule(0, (y.low, y.high), INK, 0.7)
    for place, (row, (gain, low, high)) in enumerate(zip(rows, gains, strict=True)):
        key = _VERDICTS[row.verdict]
        plot.marks.line((low, high), place, key.colour)
        plot.marks.dots(gain, place, key.colour, 5.5 if pd.isna(row.dim) else 4, hollow=key.shape == "ring")
    return plot


def _configurations(subject: Subject, algorithm: AlgorithmInfo) -> pd.DataFrame:
    """Each one that was tried, with its values, its number of runs and its mean rank."""
    runs = subject.findings.responses
    runs = runs[(runs["algorithm"] == algorithm.label) & (runs["design_phase"] == "tuning")]
    by_problem = runs.groupby(["problem", "dim"], observed=True)["response"]
    scores = ((by_problem.rank() - 0.5) / by_problem.transform("size")).groupby(runs["configuration"])
    return (
        runs.drop_duplicates("configuration").set_index("configuration").assign(score=scores.mean(), runs=scores.size())
    )


def _region(factor: Factor, row: Any, tried: pd.DataFrame) -> Plot:
    tried = tried.assign(effort=tried["runs"] / tried["runs"].max()).dropna(subset=f"params_{factor.name}")
    column = tried[f"params_{factor.name}"]
    if factor.kind == "categorical":
        choices = [spell(value, factor) for value in column]
        names = list(dict.fromkeys([*(spell(level, factor) for level in factor.levels or ()), *choices]))
        plot = Plot("", named(names, factor.name), _SCORE)
        places = np.array([names.index(choice) for choice in choices]) + np.random.default_rng(0).uniform(
            -0.3, 0.3, len(choices)
        )
        tuned, default = (names.index(name) if name in names else np.nan for name in (row.tuned, row.default))
        good = [(index - 0.45, index + 0.45) for index, name in enumerate(names) if f", {name}, " in f", {row.good}, "]
    else:
        declared = factor.default if isinstance(factor.default, int | float) else np.nan
        x, places = parameter_axis(factor, np.array([row.position, declared, row.low, row.high, *column], float))
        plot, (tuned, default, low, high), places = Plot("", x, _SCORE), places[:4], places[4:]
        margin = 0.012 * (x.high - x.low)
        good = [(low - margin, high + margin)]
    plot.title = f"{factor.name} = {row.tuned}" if row.tuned else factor.name
    for start, end in good:
        plot.marks.box(start, end, _SCORE.low, _SCORE.high, _GOOD)
    _scatter(plot, places, floats(tried["score"]), floats(tried["effort"]))
    plot.marks.line(tuned, (_SCORE.low, _SCORE.high), ORANGE, 1.2)
    plot.marks.line(default, (_SCORE.low, _SCORE.high), MUTED, 0.9, DASHED)
    return plot


def _scatter(plot: Plot, places: Floats, scores: Floats, effort: Floats) -> None:
    sizes = np.round(2 + 3 * np.sqrt(effort))
    for size in np.unique(sizes):
        plot.marks.dots(places[sizes == size], scores[sizes == size], translucent(BLUE, 0.55), size)

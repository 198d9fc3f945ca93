"""The mean response at each value of each parameter."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from raytune_meta.analysis.findings import BEST, NOT_TOLD_APART, WORSE
from raytune_meta.model import Factor
from raytune_meta.report.drawing.axis import Axis, named, plain, spanning
from raytune_meta.report.drawing.colours import BLUE, GREY, ORANGE, pale
from raytune_meta.report.drawing.panels import Key, Plot, arrange, columns_for
from raytune_meta.report.figures.subject import Chart, Reading, Subject
from raytune_meta.util.arrays import Floats

_KEYS = {
    BEST: Key("best", ORANGE, "dot"),
    NOT_TOLD_APART: Key("not told apart from the best", ORANGE, "ring"),
    WORSE: Key("worse", BLUE, "dot"),
    "": Key("no effect detected", GREY, "ring"),
}
_MOST_COLUMNS, _MOST_PANELS = 5, 100
_MOST_LABELLED = 7  # values of a number that each get a tick
_CAPTION = (
    "The mean response at each value, or stretch of values, with its 95 % interval. Errors are geometric means. "
    "Verdicts compare runs on shared seeds, so values can differ although their intervals overlap."
)


def response(subject: Subject) -> Iterator[Chart]:
    for algorithm, table in subject.by_algorithm("levels"):
        by_name = {factor.name: factor for factor in algorithm.factors if factor.name in set(table["parameter"])}
        factors = [by_name[name] for name in subject.by_influence(algorithm) if name in by_name]
        parts = subject.by_problem(table)
        columns = columns_for(len(factors), _MOST_COLUMNS)
        abridged = len(factors) > _MOST_COLUMNS and len(parts) * len(factors) > _MOST_PANELS
        if len(factors) <= 2:
            columns = len(factors) * columns_for(len(parts), 4 // len(factors))
        plots: list[Plot | None] = []
        for problem, rows in parts.items():
            reading = Reading(rows[0].response) if problem is None else subject.reading(problem)
            if problem is None and reading.name != "standardised":  # it repeats the one problem that tells anything
                continue
            y = reading.axis(reading.shown([(row.mean, row.low, row.high) for row in rows]))
            shown = _leading(factors, rows, columns) if abridged and problem is not None else factors
            for index, factor in enumerate(shown):
                title = "" if index % columns else subject.title(problem)
                plots.append(_plot(title, factor, [row for row in rows if row.parameter == factor.name], reading, y))
            plots += [None] * (-len(shown) % columns if len(factors) > 2 else 0)
        legend = [key for verdict, key in _KEYS.items() if verdict in set(table["verdict"])]
        pages = arrange(plots, columns, 60 if len(plots) > 9 else 84 if len(plots) > 2 else 130, legend)
        caption = _CAPTION + " Failed and infeasible runs count as worse than all others." * subject.any_unusable
        caption += f" Each problem shows {columns} parameters, first those with an effect on it." * abridged
        yield subject.chart("response", algorithm, "The response to each parameter", caption, pages)


def parameter_axis(factor: Factor, values: Floats) -> tuple[Axis, Floats]:
    """An axis for a numeric parameter, and where these values lie on it. Values that grow by factors get a log axis."""
    listed = np.unique(np.array(factor.levels or (factor.low, factor.high), float))
    geometric = len(listed) > 2 and listed[0] > 0 and np.diff(listed).max() > 8 * np.diff(listed).min()
    log = bool(factor.log or (geometric and listed[-1] >= 10 * listed[0]))
    ends = np.concatenate([listed, values])
    places = np.log10(np.where(ends > 0, ends, np.nan)) if log else ends
    axis = spanning(places, factor.name, "log" if log else "whole" if factor.kind == "int" else "linear", 0.1)
    beyond = (values < listed[0]) | (values > listed[-1])  # as a default can be
    if factor.levels and len(listed) <= _MOST_LABELLED and not beyond.any():
        axis = Axis(axis.low, axis.high, axis.label, axis.kind, tuple(zip(places, map(plain, listed), strict=False)))
    return axis, places[len(listed) :]


def _leading(factors: list[Factor], rows: Sequence[Any], count: int) -> list[Factor]:
    detected = {row.parameter for row in rows if row.verdict}
    chosen = sorted(factors, key=lambda factor: factor.name not in detected)[:count]
    return [factor for factor in factors if factor in chosen]


def _plot(title: str, factor: Factor, rows: Sequence[Any], reading: Reading, y: Axis) -> Plot:
    means = reading.shown([row.mean for row in rows])
    if factor.kind == "categorical":
        plot, places = Plot(title, named([row.level for row in rows], factor.name), y), np.arange(float(len(rows)))
    else:
        x, places = parameter_axis(factor, np.array([row.position for row in rows], float))
        plot = Plot(title, x, y)
        plot.marks.line(places, means, pale(BLUE if any(row.verdict for row in rows) else GREY, 0.5))
    tied = len({row.mean for row in rows}) == 1 and all(row.low == row.high for row in rows)
    plot.message = "all tied" if tied else "" if rows else "too few runs"
    for row, place, mean in zip(rows, places, means, strict=True):
        key = _KEYS[row.verdict]
        plot.marks.line(place, reading.shown([row.low, row.high]), key.colour, 0.9)
        plot.marks.dots(place, mean, key.colour, 4.4 if key.shape == "dot" else 3.6, hollow=key.shape == "ring")
    return plot

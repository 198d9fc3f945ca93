"""By what factor each algorithm's error grows when the optimum leaves the centre."""

from collections.abc import Iterator

import numpy as np

from raytune_meta.report.drawing.axis import named, spanning
from raytune_meta.report.drawing.colours import BLUE, GREY, MUTED, ORANGE, RULE
from raytune_meta.report.drawing.marks import DASHED
from raytune_meta.report.drawing.panels import ROW, Key, Plot, arrange, columns_for
from raytune_meta.report.figures.subject import Chart, Subject

_KEYS = {
    "biased": Key("biased", ORANGE, "dot"),
    "undecided": Key("undecided", GREY, "ring"),
    "not biased": Key("not biased", BLUE, "dot"),
}
_CAPTION = (
    "The geometric mean error with the optimum shifted, over that with it in its usual place, with its 95 % interval. "
    "A ratio of 1 means no change; one surely above 10 marks a pull towards the centre of the box."
)


def centre_bias(subject: Subject) -> Iterator[Chart]:
    if (table := subject.findings.tables.get("centre_bias")) is None:
        return
    problems = list(subject.by_problem(table))
    y = named([subject.title(problem) for problem in problems], downwards=True)
    x = spanning([-1, 2, *np.log10(table[["ratio", "low", "high"]].to_numpy(float)).ravel()], "error ratio", "log")
    plots = []
    for algorithm, own in subject.by_algorithm("centre_bias"):
        plot = Plot(algorithm.label, x, y)
        plot.marks.rule(0, (y.low, y.high), RULE, 0.6)
        plot.marks.line(1, (y.low, y.high), MUTED, 0.7, DASHED)
        for problem, (row,) in subject.by_problem(own).items():
            key, place = _KEYS[row.verdict], problems.index(problem)
            plot.marks.line(np.log10([row.low, row.high]), place, key.colour)
            plot.marks.dots(np.log10(row.ratio), place, key.colour, hollow=key.shape == "ring")
        plots.append(plot)
    legend = [*_KEYS.values(), Key("ratio of 10", MUTED, "line", DASHED)]
    pages = arrange(plots, columns_for(len(plots)), max(ROW * len(problems), 30), legend)
    yield Chart("centre_bias", "What shifting the optimum costs", _CAPTION, pages)

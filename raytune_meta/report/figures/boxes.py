"""The spread of final results on each problem."""

from collections.abc import Iterator

import numpy as np

from raytune_meta.report.drawing.axis import Axis, named
from raytune_meta.report.drawing.colours import INK, ORANGE, pale
from raytune_meta.report.drawing.lettering import Text
from raytune_meta.report.drawing.marks import Marks
from raytune_meta.report.drawing.panels import ROW, Plot, arrange, columns_for
from raytune_meta.report.figures.groups import Groups
from raytune_meta.report.figures.subject import Chart, Subject
from raytune_meta.util.arrays import Floats

MOST_BOXES = 24
_MOST_OUTLIERS = 30  # for one box; the extremes are among them


def boxes(subject: Subject, groups: Groups) -> Iterator[Chart]:
    usable = subject.run_index.usable
    if not usable[groups.member >= 0].any():
        return
    y, plots, any_lost = named(groups.labels, downwards=True), [], False
    for problem, rows in subject.rows_of_problem.items():
        if not (members := groups.split(rows)):
            continue
        reading = subject.reading(problem)
        values = {group: reading.shown(subject.response[own[usable[own]]]) for group, own in members.items()}
        lost = {group: count for group, own in members.items() if (count := len(own) - len(values[group]))}
        x = reading.axis(every := np.concatenate(list(values.values())))
        if not len(every):
            x = Axis(0, 1, kind="names")
        elif lost:  # room for their counts
            x = Axis(x.low, x.high + 0.2 * (x.high - x.low), x.label, x.kind)
        plot = Plot(subject.title(problem), x, y, message="" if len(every) else "no feasible result")
        for group, sample in values.items():
            if len(sample):
                _box(plot.marks, np.sort(sample), group, groups.colours[group])
        plot.marks.texts += [Text(x.high, g, f"×{count:,}", colour=ORANGE, anchor=1) for g, count in lost.items()]
        plots.append(plot)
        any_lost |= bool(lost)
    caption = (
        "Boxes span the middle half of the runs, around the median. Whiskers reach the last run within 1.5 box "
        f"lengths; dots are runs beyond, {_MOST_OUTLIERS} at most. "
        f"{'×N counts the failed or infeasible runs that a box leaves out. ' * any_lost}{groups.remark} "
        f"{subject.floor_remark}"
    )
    columns = columns_for(len(plots), 3 if len(plots) <= 6 or max(map(len, groups.labels)) > 24 else 4)
    yield Chart("boxes", "Final results", caption, arrange(plots, columns, max(ROW * len(groups.labels), 30)))


def _box(marks: Marks, ordered: Floats, y: int, colour: str) -> None:
    lower, median, upper = np.quantile(ordered, (0.25, 0.5, 0.75))
    inside = (ordered >= lower - 1.5 * (upper - lower)) & (ordered <= upper + 1.5 * (upper - lower))
    marks.line((min(ordered[inside][0], lower), lower), y, colour, 0.8)
    marks.line((upper, max(ordered[inside][-1], upper)), y, colour, 0.8)
    marks.box(lower, upper, y - 0.32, y + 0.32, pale(colour, 0.6))
    marks.line(median, (y - 0.36, y + 0.36), INK, 1.1)
    if len(beyond := np.unique(ordered[~inside])):
        marks.dots(
            beyond[np.linspace(0, len(beyond) - 1, min(len(beyond), _MOST_OUTLIERS)).astype(int)], y, colour, 1.8
        )

"""The critical-difference diagram (Demšar 2006, JMLR 7), with bars from the pairwise tests."""

import itertools
import math
from collections.abc import Iterator

import pandas as pd

from raytune_meta.analysis.findings import NOT_TOLD_APART
from raytune_meta.report.drawing.colours import BLUE, INK, MUTED, RULE
from raytune_meta.report.drawing.lettering import NORMAL, SMALL, Text, shortened, width_of
from raytune_meta.report.drawing.marks import Marks, Picture
from raytune_meta.report.drawing.panels import ROW, WIDTH
from raytune_meta.report.figures.groups import configuration_labels
from raytune_meta.report.figures.subject import Chart, Subject

_AXIS_Y, _BAR_GAP, _LONGEST_LABEL = 42.0, 5.5, 140.0


def critical_difference(subject: Subject) -> Iterator[Chart]:
    tables = subject.findings.tables
    if "ranks" not in tables:
        return
    labels, ranks = tables["ranks"]["contender"].tolist(), tables["ranks"]["mean_rank"].tolist()
    bars, friedman = cliques(labels, tables["pairwise"]), tables["friedman"].iloc[0]
    remark = ""
    if labels != tables["ranks"]["algorithm"].tolist():
        names, short, remark = configuration_labels(subject)
        labels = [short[names.index(label)] if label in names else label for label in labels]
    caption = (
        f"Mean ranks over {friedman['problems']} problems; lower is better. A bar joins those that Wilcoxon's test, "
        f"with Holm's correction, cannot tell apart. CD is Nemenyi's critical difference, for scale. {remark}"
    )
    picture = _diagram(labels, ranks, bars, friedman["critical_difference"])
    yield Chart("critical_difference", "Ranks over all problems", caption, [picture])


def cliques(contenders: list[str], pairwise: pd.DataFrame) -> list[tuple[int, int]]:
    """The longest stretches of neighbours in rank among which no pair is told apart."""
    alike = pairwise[pairwise["verdict"] == NOT_TOLD_APART]
    joined = set(map(frozenset, zip(alike["first"], alike["second"], strict=True)))
    stretches: list[tuple[int, int]] = []
    for first in range(len(contenders)):
        last = first
        while last + 1 < len(contenders) and all(
            frozenset((member, contenders[last + 1])) in joined for member in contenders[first : last + 1]
        ):
            last += 1
        if last > (stretches[-1][1] if stretches else 0) and last > first:
            stretches.append((first, last))
    return stretches


def _diagram(labels: list[str], ranks: list[float], bars: list[tuple[int, int]], difference: float) -> Picture:
    labels = [shortened(label, _LONGEST_LABEL, NORMAL) for label in labels]
    count, marks = len(labels), Marks()
    left = max(width_of(label, NORMAL) for label in labels) + 38
    length = min(WIDTH - 2 * left, 90.0 * count)

    def at(rank: float) -> float:
        return left + length * (rank - 1) / (count - 1)

    marks.line((at(1), at(count)), _AXIS_Y, INK, 0.8)
    step = next(step for step in (1, 2, 5, 10, count) if length * step / (count - 1) >= 14)
    for tick in range(1, count + 1):
        labelled = (tick - 1) % step == 0
        marks.line(at(tick), (_AXIS_Y - 2 - 2 * labelled, _AXIS_Y), INK, 0.6)
        marks.texts += [Text(at(tick), _AXIS_Y - 10, str(tick), NORMAL, INK)] * labelled
    end = at(min(1 + difference, count))
    marks.line((at(1), end), 17, MUTED, 0.8)
    for x in (at(1), end) if 1 + difference <= count else (at(1),):
        marks.line(x, (14.5, 19.5), MUTED, 0.8)
    marks.texts.append(Text(at(1), 9, f"CD = {difference:.2f}", SMALL, anchor=0))

    top, half = _AXIS_Y + 14 + _BAR_GAP * len(bars), math.ceil(count / 2)
    for index, label, rank in zip(itertools.count(), labels, ranks):
        side, row = (-1, index) if index < half else (1, count - 1 - index)
        edge, y = at(1 if side < 0 else count) + 26 * side, top + (ROW + 2) * row
        marks.rule((at(rank), at(rank), edge), (_AXIS_Y, y, y), RULE, 0.7)
        marks.dots(at(rank), _AXIS_Y, INK, 3.2)
        marks.texts.append(Text(edge + 3 * side, y, label, NORMAL, INK, anchor=float(side < 0)))
        marks.texts.append(Text(edge - 2 * side, y - 4.5, f"{rank:.2f}", anchor=float(side > 0)))
    for row, (first, last) in enumerate(bars):
        marks.line((at(ranks[first]) - 3, at(ranks[last]) + 3), _AXIS_Y + 8 + _BAR_GAP * row, BLUE, 2.6)
    return Picture(marks, 2 * left + length, top + (ROW + 2) * half)

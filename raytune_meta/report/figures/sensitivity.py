"""How much each parameter matters: bars with intervals, and for many problems a map of them all."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from raytune_meta.analysis.findings import EFFECT, NOISE
from raytune_meta.report.drawing.axis import Axis, named, plain, share_axis
from raytune_meta.report.drawing.colours import BLUE, GREY, INK, ORANGE, WHITE, pale, shade
from raytune_meta.report.drawing.lettering import Text
from raytune_meta.report.drawing.marks import Picture
from raytune_meta.report.drawing.panels import ROW, Key, Plot, arrange, columns_for
from raytune_meta.report.figures.subject import Chart, Subject

_MEASURES = {
    "variance_share": ("share of variance", "The share of the variance between runs that each parameter explains."),
    "total": (
        "Sobol' index",
        "The share of the variance of the mean response that each parameter explains alone (first order), and with "
        "all its interactions (total). Seed noise is a share of the variance between runs.",
    ),
    "mu_star": (
        "elementary effect",
        "μ* is the mean size of a parameter's effect on the response; a large σ means that the effect is curved or "
        "depends on other parameters. Each panel has its own scale.",
    ),
}
_NAMES = {"variance_share": "", "first_order": "first order", "total": "total", "mu_star": "μ*", "sigma": "σ"}
_MOST_PAIRS = 3  # among the bars
_MOST_WITHOUT_MAP = 8
_MOST_MAP_COLUMNS, _MOST_MAP_ROWS = 16, 50

Parts = dict[int | None, list[Any]]


def sensitivity(subject: Subject) -> Iterator[Chart]:
    for algorithm, table in subject.by_algorithm("sensitivity"):
        if table["value"].isna().all():
            continue
        parts, names = subject.by_problem(table), subject.by_influence(algorithm)
        leading = next(
            measure for measure in ("total", "mu_star", "variance_share") if measure in set(table["measure"])
        )
        noise = [] if leading == "mu_star" else [NOISE]
        if len(parts) > _MOST_WITHOUT_MAP and len(names) > 1:
            shown = "Each μ* as a share of the problem's largest" if not noise else "Shares of variance"
            caption = f"{shown}{' (total indices)' * (leading == 'total')}, in per cent. {MAP_CAPTION}"
            pages = share_map(subject, parts, names[: _MOST_MAP_COLUMNS - 1] + noise, leading)
            yield subject.chart("sensitivity_map", algorithm, "Which parameters matter where", caption, pages)
        pairs = strongest_pairs(table)
        if len(pairs) > _MOST_PAIRS:
            pairs = [pair for pair in pairs if (table["verdict"][table["parameter"] == pair] == EFFECT).any()]
        pages = _bars(subject, parts, names + pairs[:_MOST_PAIRS] + noise, leading)
        caption = f"{_MEASURES[leading][1]} Lines span 95 % intervals."
        yield subject.chart("sensitivity", algorithm, "How much each parameter matters", caption, pages)


def strongest_pairs(table: Any) -> list[str]:
    """The interactions in a sensitivity table, by their mean share."""
    pairs = table[(table["first"] != "") & table["value"].notna()]
    return pairs.groupby("parameter")["value"].mean().sort_values(ascending=False, kind="stable").index.tolist()


MAP_CAPTION = "Only detected effects are blue. A dash marks what could not be estimated."


def share_map(subject: Subject, parts: Parts, names: list[str], measure: str) -> list[Picture]:
    """A row for each problem and a column for each name."""
    names, problems, plots = names[:_MOST_MAP_COLUMNS], list(parts), []
    count = columns_for(len(problems), _MOST_MAP_ROWS)
    for start in range(0, len(problems), count):
        shown = problems[start : start + count]
        titles = [subject.title(problem) for problem in shown] + [""] * (count - len(shown))
        plot = Plot("", named(names, margin=0.5), named(titles, downwards=True, margin=0.5))
        for y, problem in enumerate(shown):
            rows = {row.parameter: row for row in parts[problem] if row.measure == measure or row.parameter == NOISE}
            rows = {name: rows[name] for name in names if name in rows and not math.isnan(rows[name].value)}
            whole = max((row.value for row in rows.values()), default=0) if measure == "mu_star" else 1.0
            for x, name in enumerate(names):
                if name not in rows:
                    plot.marks.texts.append(Text(x, y, "–", colour=GREY))
                    continue
                share, effect = min(max(rows[name].value / (whole or 1.0), 0), 1), rows[name].verdict == EFFECT
                fill = shade(0.15 + 0.85 * share**0.7) if effect else pale(GREY, 0.06 + 0.4 * share * (name == NOISE))
                plot.marks.box(x - 0.48, x + 0.48, y - 0.46, y + 0.46, fill)
                colour = GREY if not effect and name != NOISE else WHITE if effect and share > 0.42 else INK
                plot.marks.texts.append(
                    Text(x, y, "<1" if 0 < share < 0.005 else plain(round(100 * share)), 6.5, colour)
                )
        plots.append(plot)
    return arrange(plots, 1, ROW * count, widest=44.0 * len(names))


def _bars(subject: Subject, parts: Parts, names: list[str], leading: str) -> list[Picture]:
    measures = {"total": ["first_order", "total"], "mu_star": ["mu_star", "sigma"]}.get(leading, [leading])
    colours = {measure: BLUE if measure == leading else ORANGE for measure in measures}
    y, thickness, plots = named(names, downwards=True), 0.72 / len(measures), []
    for problem, rows in parts.items():
        known = [row for row in rows if row.parameter in names and not math.isnan(row.value)]
        if leading == "mu_star":
            top = np.nanmax([0.0, *(end for row in known for end in (row.value, row.high) if end < np.inf)])
            x = Axis(0, 1.04 * top or 1.0, _MEASURES[leading][0])
        else:
            x = share_axis(_MEASURES[leading][0])
        plot = Plot(
            subject.title(problem), x, y, message="" if any(row.parameter != NOISE for row in known) else _why(rows)
        )
        for row in known:
            middle = float(names.index(row.parameter))
            if row.parameter == NOISE:
                colour = pale(GREY, 0.7)
            else:
                middle += thickness * (measures.index(row.measure) - (len(measures) - 1) / 2)
                colour = pale(colours[row.measure], 0.9 if row.verdict == EFFECT else 0.3)
            plot.marks.box(0, row.value, middle - thickness / 2, middle + thickness / 2, colour)
            plot.marks.line((row.low, row.high), middle, INK, 0.8)
        plots.append(plot)
    legend = [
        Key(": ".join(filter(None, (_NAMES[measure], verdict))), pale(colours[measure], strength))
        for measure in measures
        for verdict, strength in (("effect", 0.9), ("none detected", 0.3))
    ]
    legend += [Key("seed noise", pale(GREY, 0.7))] * (NOISE in names)
    height = max(len(names) * (ROW + 3 * (len(measures) - 1)), 36)
    return arrange(plots, columns_for(len(plots), 4 if len(plots) <= 12 else 5), height, legend)


def _why(rows: list[Any]) -> str:
    if rows[0].response == "rank":
        return "no feasible result"
    return "all runs tied" if any(row.p_value == 1 for row in rows) else "needs more runs"

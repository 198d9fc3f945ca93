"""Heat maps of pairs of parameters: how much each pair explains, and the response over the strongest ones."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from raytune_meta.analysis.findings import EFFECT
from raytune_meta.model import AlgorithmInfo, Factor
from raytune_meta.report.drawing.axis import named, plain
from raytune_meta.report.drawing.colours import INK, WHITE, shade
from raytune_meta.report.drawing.lettering import Text, width_of
from raytune_meta.report.drawing.marks import Picture
from raytune_meta.report.drawing.panels import Key, Plot, arrange, columns_for
from raytune_meta.report.figures.groups import cut
from raytune_meta.report.figures.sensitivity import MAP_CAPTION, share_map, strongest_pairs
from raytune_meta.report.figures.subject import Chart, Subject

_MOST_PAIRS = 3
_MOST_LEVELS, _STRETCHES = 12, 4
_CELL_TEXT = 5.8


def interactions(subject: Subject) -> Iterator[Chart]:
    if subject.info.design.kind in ("oat", "morris"):  # their points leave most of any plane empty
        return
    for algorithm, table in subject.by_algorithm("sensitivity"):
        if len(algorithm.factors) < 2 or table["value"].isna().all():
            continue
        pairs = strongest_pairs(table)
        if len(pairs) > 1:
            caption = f"The per cent of variance that a pair explains beyond its two parameters alone. {MAP_CAPTION}"
            pages = share_map(subject, subject.by_problem(table), pairs, "variance_share")
            yield subject.chart("interactions", algorithm, "The strongest interactions", caption, pages)
        factors = {factor.name: factor for factor in algorithm.factors}
        for number, (first, second) in enumerate(_worth_showing(table, pairs, subject.by_influence(algorithm)), 1):
            if pages := _planes(subject, algorithm, factors[first], factors[second]):
                caption = (
                    "The mean response in each cell; errors are given as base-10 logarithms. Colours span the middle "
                    "90 % of a problem's runs, so that differences far smaller than the noise look flat."
                )
                title = f"The response to {first} and {second} together"
                yield subject.chart(f"pair{number}", algorithm, title, caption, pages)


def _worth_showing(table: pd.DataFrame, pairs: list[str], by_influence: list[str]) -> list[tuple[str, str]]:
    """The pairs that interact, or else the two parameters that matter most."""
    detected = table[table["verdict"] == EFFECT].drop_duplicates("parameter").set_index("parameter")
    found = [(detected["first"][pair], detected["second"][pair]) for pair in pairs if pair in detected.index]
    return found[:_MOST_PAIRS] or [(by_influence[0], by_influence[1])]


def _planes(subject: Subject, algorithm: AlgorithmInfo, across: Factor, up: Factor) -> list[Picture]:
    columns_of_pair = subject.data.runs[[f"params_{across.name}", f"params_{up.name}"]]
    active = subject.run_index.algorithm == subject.info.algorithms.index(algorithm)
    active &= columns_of_pair.notna().all(axis=1).to_numpy()
    (xs, x_labels), (ys, y_labels) = (
        cut(factor, columns_of_pair[f"params_{factor.name}"].where(active), _MOST_LEVELS, _STRETCHES)
        for factor in (across, up)
    )
    if len(x_labels) < 2 or len(y_labels) < 2:
        return []
    x_axis, y_axis = named(x_labels, across.name, margin=0.5), named(y_labels, up.name, margin=0.5)
    problems = {problem: rows[active[rows]] for problem, rows in subject.rows_of_problem.items() if active[rows].any()}
    columns = columns_for(len(problems), 3 if len(problems) <= 12 else 4)
    room, plots = min(400 / columns, 200) / len(x_labels) - 1, []
    height = min(max(15.0 * len(y_labels), 50), 130)
    for problem, rows in problems.items():
        reading, response = subject.reading(problem), subject.response[rows]
        cells, cell, counts = np.unique(xs[rows] * len(y_labels) + ys[rows], return_inverse=True, return_counts=True)
        means = np.bincount(cell, response / counts[cell])
        best, worst = np.quantile(response, (0.05, 0.95), method="nearest")
        best, worst = min(best, means.min()), max(worst, means.max())
        texts = _cell_texts(reading.shown(means))
        written = height / len(y_labels) > 7 and max(width_of(text, _CELL_TEXT) for text in texts) <= room
        plot = Plot(subject.title(problem), x_axis, y_axis)
        for index, mean, text in zip(cells.tolist(), means, texts, strict=True):
            x, y = divmod(index, len(y_labels))
            strength = 0.05 + 0.95 * (worst - mean) / (worst - best) if np.ptp(response) and worst > best else 0.05
            plot.marks.box(x - 0.485, x + 0.485, y - 0.475, y + 0.475, shade(strength))
            if written:
                plot.marks.texts.append(Text(x, y, text, _CELL_TEXT, WHITE if strength > 0.62 else INK))
        plots.append(plot)
    legend = [Key("better", shade(1)), Key("in between", shade(0.5)), Key("worse", shade(0.08))]
    return arrange(plots, columns, height, legend, widest=200)


def _cell_texts(means: np.ndarray) -> list[str]:
    """With the digits that the differences between cells need."""
    size, spread = np.abs(means).max(), np.ptp(means)
    if not 0.1 <= size < 1e5 or not spread:
        return [plain(mean, 2 if spread > size / 3 else 3) for mean in means]
    decimals = int(np.clip(1 - np.floor(np.log10(spread)), size < 30, 4))
    return [f"{round(mean, decimals) + 0.0:.{decimals}f}".replace("-", "−") for mean in means]

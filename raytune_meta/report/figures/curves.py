"""How runs unfold: the best value so far, and the spread of the population."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from raytune_meta.report.drawing.axis import Axis, share_axis, spanning
from raytune_meta.report.drawing.colours import translucent
from raytune_meta.report.drawing.marks import DASHED, DOTTED, SOLID
from raytune_meta.report.drawing.panels import Key, Plot, arrange, columns_for
from raytune_meta.report.figures.groups import Groups
from raytune_meta.report.figures.subject import Chart, Reading, Subject
from raytune_meta.scoring.response import error_floor
from raytune_meta.util.arrays import Floats

MOST_CURVES = 10
_MOST_RUNS, _MOST_RUNS_A_CURVE, _FEWEST_RUNS_A_CURVE = 20_000, 100, 15
_STEPS = 100
_OPENING = 0.03  # the share of a run whose values may lie off a linear axis, lest they flatten the rest

Bands = dict[int, tuple[Floats, Floats]]  # by group: positions, and the three quartiles at each


def curves(subject: Subject, groups: Groups) -> Iterator[Chart]:
    members = {
        (problem, group): own
        for problem, rows in subject.rows_of_problem.items()
        if subject.info.problems[problem].dim
        for group, own in groups.split(rows).items()
    }
    if not members:
        return
    most = min(max(_MOST_RUNS // len(members), _FEWEST_RUNS_A_CURVE), _MOST_RUNS_A_CURVE)
    rng = np.random.default_rng(0)
    drawn = {key: rng.choice(own, most, replace=False) if len(own) > most else own for key, own in members.items()}
    rows = np.sort(np.concatenate(list(drawn.values())))
    traces = subject.data.traces(rows)
    evaluations, values, diversity = (
        _lists(traces, f"trace_{name}") for name in ("evaluations", "values", "diversity")
    )
    spent = subject.data.runs["evaluations"].to_numpy(float, na_value=0.0)

    progress: dict[int, Bands] = {}
    spreads: dict[int, Bands] = {}
    for (problem, group), own in drawn.items():
        runs = np.searchsorted(rows, own).tolist()
        if any(len(values[run]) for run in runs):
            sign = -1.0 if subject.info.problems[problem].maximize else 1.0
            steps = np.unique(np.linspace(1, max(spent[own].max(), 1), _STEPS).round())
            so_far = [best_so_far(evaluations[run], sign * values[run], steps) for run in runs]
            progress.setdefault(problem, {})[group] = steps, _quartiles(so_far)
        if sampled := [diversity[run] for run in runs if len(diversity[run]) > 1]:
            steps = np.linspace(0, 1, _STEPS // 2)
            even = [np.interp(steps, np.linspace(0, 1, len(sample)), sample) for sample in sampled]
            spreads.setdefault(problem, {})[group] = steps, _quartiles(even)

    thinned = any(len(own) > most for own in members.values())
    which = f"{most} runs drawn at random" if thinned else "the runs"
    caption = f"Lines are medians and bands span the middle half of {which}."
    if progress:
        plots = [_convergence(subject, problem, bands, groups) for problem, bands in progress.items()]
        late = " A line starts once half of its runs have a feasible point." * subject.any_unusable
        text = f"{caption}{late} {subject.floor_remark}"
        yield _chart("convergence", "The best result so far", text, plots, groups)
    if spreads:
        plots = [_diversity(subject.title(problem), bands, groups) for problem, bands in spreads.items()]
        text = f"The population's mean distance from its centroid. {caption}"
        yield _chart("diversity", "Population diversity", text, plots, groups)


def best_so_far(evaluations: Floats, values: Floats, steps: Floats) -> Floats:
    """Infinite until the first feasible point."""
    return np.append(np.inf, values)[np.searchsorted(evaluations, steps, side="right")]


def _lists(traces: pa.Table, name: str) -> list[Floats]:
    column = traces[name].combine_chunks()
    lengths = column.value_lengths().fill_null(0).to_numpy()
    return np.split(np.asarray(column.flatten(), np.float64), np.cumsum(lengths)[:-1])


def _quartiles(curves: list[Floats]) -> Floats:
    """Values that runs really had, since there is nothing halfway between a number and infinity."""
    return np.quantile(curves, (0.25, 0.5, 0.75), axis=0, method="inverted_cdf")


def _convergence(subject: Subject, problem: int, bands: Bands, groups: Groups) -> Plot:
    info = subject.info.problems[problem]
    if info.optimum is not None and subject.reading(problem).name in ("log_error", "aocc"):
        reading, optimum = Reading("log_error"), -info.optimum if info.maximize else info.optimum
        errors = np.concatenate([subject.errors(problem), *(y.ravel() - optimum for _, y in bands.values())])
        floor = error_floor(errors, optimum, subject.info.analysis.precision)
        bands = {group: (x, np.log10(np.maximum(y - optimum, floor))) for group, (x, y) in bands.items()}
        held = [y.ravel() for _, y in bands.values()]
    else:
        reading = Reading("value", info.maximize)
        bands = {group: (x, reading.shown(y)) for group, (x, y) in bands.items()}
        held = [y[:, x >= _OPENING * x[-1]].ravel() for x, y in bands.values()]
    end = max(x[-1] for x, _ in bands.values())
    plot = Plot(subject.title(problem), Axis(0, end, "evaluations", "whole"), reading.axis(np.concatenate(held)))
    return _drawn(plot, bands, groups)


def _diversity(title: str, bands: Bands, groups: Groups) -> Plot:
    least = min(y[y > 0].min(initial=1.0) for _, y in bands.values())
    bands = {group: (x, np.log10(np.maximum(y, least))) for group, (x, y) in bands.items()}
    y_axis = spanning([y for _, y in bands.values()], "diversity", "log")
    return _drawn(Plot(title, share_axis("share of the run"), y_axis), bands, groups)


def _drawn(plot: Plot, bands: Bands, groups: Groups) -> Plot:
    opacity = 0.18 if len(bands) <= 5 else 0.1
    for group, (x, (lower, median, upper)) in bands.items():
        colour, begun = groups.colours[group], np.isfinite(median)
        inside = (median >= plot.y.low) & (median <= plot.y.high)
        shown = begun & (inside | np.append(inside[1:], False))
        plot.marks.band(x[shown], lower[shown], upper[shown], translucent(colour, opacity))
        plot.marks.line(x[shown], median[shown], colour, 1.1, _style(groups, group))
    plot.message = "" if plot.marks.lines else "too few feasible runs"
    return plot


def _style(groups: Groups, group: int) -> str:
    """Tells apart the groups that share a colour."""
    return (SOLID, DASHED, DOTTED)[groups.colours[:group].count(groups.colours[group]) % 3]


def _chart(stem: str, title: str, caption: str, plots: list[Plot], groups: Groups) -> Chart:
    legend = [Key(label, groups.colours[g], "line", _style(groups, g)) for g, label in enumerate(groups.labels)]
    columns = columns_for(len(plots), 3 if len(plots) <= 6 else 4)
    height = 150 if len(plots) <= 2 else 92 if len(plots) <= 6 else 70
    return Chart(stem, title, f"{caption} {groups.remark}", arrange(plots, columns, height, legend))

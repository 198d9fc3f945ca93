"""What the figures draw, against values worked out apart."""

import dataclasses
import io
import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from PIL import Image

from raytune_meta.analysis import analyse
from raytune_meta.model import ProblemInfo
from raytune_meta.report.drawing.axis import Axis, named, spanning
from raytune_meta.report.drawing.lettering import shortened, width_of
from raytune_meta.report.drawing.panels import Plot, arrange
from raytune_meta.report.figures import boxes, centre_bias, curves, interactions, response, sensitivity, tuning
from raytune_meta.report.figures.groups import group_runs
from raytune_meta.report.figures.ranks import cliques
from raytune_meta.report.figures.subject import Subject
from tests.analysis.synthetic import levels, make_study
from tests.report import studies

finite = st.floats(allow_nan=False, allow_infinity=False)


def subject_of(data):
    return Subject(data, analyse(data))


@pytest.fixture
def plots_of(monkeypatch):
    """The plots, in their own units, that a module's figure hands over to be arranged."""

    def plots_of(module, data, draw=None, grouped=False):
        plots, subject = [], subject_of(data)
        monkeypatch.setattr(module, "arrange", lambda given, *rest, **more: plots.extend(filter(None, given)) or [])
        draw = getattr(module, draw or module.__name__.rpartition(".")[2])
        list(draw(subject, group_runs(subject, 10)) if grouped else draw(subject))
        return plots

    return plots_of


def dots(plot):
    return np.concatenate([centres for centres, *_ in plot.marks.spots])


def read(tick):
    text = tick.replace("−", "-")
    if text.startswith("10") and not text.isascii():
        return float("1e" + text[2:].translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")))
    return float(text.replace("k", "e3").replace("M", "e6"))


@settings(derandomize=True, max_examples=300, deadline=None)
@given(finite, st.one_of(finite, st.floats(0, 1e-3)), st.sampled_from(["linear", "whole"]), st.integers(3, 6))
@example(10.0, 1.3e-4, "linear", 3)
def test_a_tick_says_where_it_stands(start, width, kind, most):
    axis = spanning([start, start + width], "y", kind)
    ticks, label = axis.ticks(most)
    offset = 0.0 if label == "y" else -read(label[2:].replace(" ", ""))
    for position, text in ticks:
        assert read(text) + offset == pytest.approx(position, rel=0, abs=0.05 * (axis.high - axis.low))
    assert len({text for _, text in ticks}) == len(ticks) <= 3 * most


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.floats(-290, 200), st.floats(1e-4, 100), st.integers(3, 6))
def test_a_log_axis_has_true_ticks_however_wide_or_narrow(start, width, most):
    ticks, _ = spanning([start, start + width], "y", "log").ticks(most)
    assert len(ticks) >= 2
    assert np.log10([read(text) for _, text in ticks]) == pytest.approx([place for place, _ in ticks], abs=1e-6)


def test_a_mark_lands_on_the_right_pixels():
    plot = Plot("", Axis(0, 10), named(["top", "bottom"], downwards=True, margin=0.5))
    plot.marks.box(0, 10, -0.5, 1.5, "#0000ff")
    plot.marks.box(2, 5, -0.5, 0.5, "#ff0000")
    plot.marks.dots(8, 1, "#00ff00", 6)
    pixels = np.asarray(Image.open(io.BytesIO(arrange([plot], 1, 100)[0].png_and_pdf()[0])))
    blue, red, green = (np.argwhere((pixels == rgb).all(axis=2)) for rgb in ((0, 0, 255), (255, 0, 0), (0, 255, 0)))
    corner, size = blue.min(axis=0), np.ptp(blue, axis=0)
    assert (red.min(axis=0) - corner) / size == pytest.approx([0, 0.2], abs=0.01)
    assert (red.max(axis=0) - corner) / size == pytest.approx([0.5, 0.5], abs=0.01)
    assert (green.mean(axis=0) - corner) / size == pytest.approx([0.75, 0.8], abs=0.01)


def test_a_shortened_label_fits_and_keeps_both_ends():
    short = shortened("first" + "-" * 500 + "last", 60)
    assert short.startswith("first")
    assert short.endswith("last")
    assert width_of(short) <= 60


def test_bars_and_their_lines_are_the_tables_estimates_and_intervals(plots_of):
    data = studies.one_parameter()
    table = analyse(data).tables["sensitivity"]
    for plot, problem in zip(plots_of(sensitivity, data), ["all", "cec2017.f1", "cec2017.f2"], strict=True):
        rows = table[table.problem == problem]
        assert plot.title.startswith(problem)
        assert [text for _, text in plot.y.fixed] == rows.parameter.tolist()
        assert [points[:, 0].max() for points, _ in plot.marks.fills] == rows.value.tolist()
        assert [points[:, 0].tolist() for points, *_ in plot.marks.lines] == rows[["low", "high"]].to_numpy().tolist()


def test_a_maximised_problem_is_drawn_in_its_own_sense(plots_of):
    profit = ProblemInfo("profit", 2, maximize=True)
    data = make_study(lambda r, rng: 100 * r.alpha + r.run, [studies.ALPHA], problems=[profit], runs=5)
    assert dots(*plots_of(response, data)) == pytest.approx(np.array([[1, 102], [2, 202], [3, 302]]))
    (box,), (curve,) = (plots_of(module, data, grouped=True) for module in (boxes, curves))
    assert [(p[:, 0].min(), p[:, 0].max()) for p, _ in box.marks.fills] == [(101, 103), (201, 203), (301, 303)]
    assert [points[-1, 1] for points, *_ in curve.marks.lines] == [102, 202, 302]
    assert all((np.diff(points[:, 1]) >= 0).all() for points, *_ in curve.marks.lines)


def test_a_box_counts_failed_runs_and_a_curve_ranks_them_last(plots_of):
    errors = np.array([1e-3, 1e-2, 1e-1, np.nan, np.nan])
    data = make_study(lambda r, rng: errors[r.run], runs=5)
    (box,), (curve,) = (plots_of(module, data, grouped=True) for module in (boxes, curves))
    assert [text.text for text in box.marks.texts] == ["×2"]
    assert box.marks.lines[-1][0][0, 0] == pytest.approx(-2)
    assert curve.marks.lines[0][0][-1].tolist() == pytest.approx([1000, -1])


@pytest.mark.parametrize(("precision", "label"), [(0.0, "0"), (1e-8, "≤ 1e−8")])
def test_errors_of_zero_are_not_passed_off_as_a_number(plots_of, precision, label):
    data = make_study(lambda r, rng: np.zeros(len(r)), [studies.ALPHA], precision=precision)
    assert [text for _, text in plots_of(boxes, data, grouped=True)[0].x.ticks(5)[0]] == [label]
    assert [text for _, text in plots_of(response, data)[0].y.ticks(5)[0]] == [label]


def test_a_heat_map_has_each_cells_mean_in_its_place(plots_of):
    factors = [levels("a", 1, 2, 3), levels("b", 1, 2)]
    data = make_study(lambda r, rng: 10.0 ** (r.a * r.b + 3 * r.a + (r.run - 1) / 10), factors, runs=3)
    (plot,) = plots_of(interactions, data)
    assert (plot.x.label, plot.y.label) == ("a", "b")
    cells = {(text.x + 1, text.y + 1): float(text.text) for text in plot.marks.texts}
    assert cells == {(a, b): a * b + 3 * a for a, b in itertools.product((1, 2, 3), (1, 2))}


def test_centre_bias_is_drawn_as_the_logarithm_of_the_ratio(plots_of):
    data = studies.centre_bias()
    ratios = analyse(data).tables["centre_bias"].query("algorithm == 'woa'").ratio.to_numpy()
    plot = plots_of(centre_bias, data)[-1]
    assert plot.title == "woa"
    assert 10 ** dots(plot)[:, 0] == pytest.approx(np.roll(ratios, 1))  # all problems come first


def test_the_tuned_and_default_values_stand_among_those_tried(plots_of):
    data = studies.tuned()
    tables = analyse(data).tables
    w, rate, _ = plots_of(tuning, data, "regions")
    tuned = tables["tuning_regions"].position
    assert [points[0, 0] for points, *_ in w.marks.lines] == [tuned[0], 0.9]
    assert [10 ** points[0, 0] for points, *_ in rate.marks.lines] == pytest.approx([tuned[1], 0.5])
    assert len(dots(w)) == data.runs.configuration.nunique()
    gains, _ = plots_of(tuning, data, "validation")
    assert dots(gains)[:, 0].tolist() == tables["validation"].gain.tolist()[:-1]  # one test problem needs no "all"


def test_traces_are_sampled_and_the_caption_says_so():
    data, asked = studies.one_parameter(runs=500), []
    subject = subject_of(data)
    counting = dataclasses.replace(data, traces=lambda rows: asked.append(len(rows)) or data.traces(rows))
    (chart,) = curves.curves(Subject(counting, subject.findings), group_runs(subject, 10))
    assert asked == [2 * 3 * 100]
    assert "100 runs drawn at random" in chart.caption


@pytest.mark.parametrize(
    ("apart", "bars"),
    [("", [(0, 3)]), ("ad", [(0, 2), (1, 3)]), ("ab ac ad", [(1, 3)]), ("bc", [(0, 1), (2, 3)])],
)
def test_a_bar_never_joins_a_pair_that_was_told_apart(apart, bars):
    pairs = [(a, b, "better" if a + b in apart else "not told apart") for a, b in itertools.combinations("abcd", 2)]
    assert cliques(list("abcd"), pd.DataFrame(pairs, columns=["first", "second", "verdict"])) == bars


def test_one_at_a_time_groups_hold_only_their_own_line():
    subject = subject_of(studies.one_at_a_time())
    groups = group_runs(subject, 10)
    shown = subject.data.runs[groups.member >= 0]
    assert groups.labels == ["alpha=1.0", "alpha=2.0", "alpha=3.0"]
    assert (len(shown), set(shown.params_beta), set(shown.params_gamma)) == (30, {10}, {0})
    assert group_runs(subject, 24).labels[:4] == ["alpha=1.0", "centre", "alpha=3.0", "beta=1"]


def test_long_settings_keep_their_values_and_the_caption_names_them():
    factors = [levels(f"a_long_parameter_{name}", 1, 2) for name in "xyz"]
    groups = group_runs(subject_of(make_study(studies.noisy(lambda r: 0), factors)), 10)
    assert groups.labels[:3] == ["1, 1, 1", "1, 1, 2", "1, 2, 1"]
    assert "a_long_parameter_y and a_long_parameter_z" in groups.remark

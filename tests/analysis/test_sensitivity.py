"""The measures, against functions whose truth is known."""

import numpy as np
import pytest
from SALib.analyze import morris as salib_morris
from SALib.analyze import sobol as salib_sobol
from scipy import stats

from raytune_meta.analysis import analyse
from raytune_meta.model import ProblemInfo
from tests.analysis.synthetic import levels, make_study, span

MODEL = [ProblemInfo("model", 1)]
X = [span(f"x{i}", -np.pi, np.pi) for i in (1, 2, 3, 4)]
SALIB = {"num_vars": 4, "names": [x.name for x in X], "bounds": [[-np.pi, np.pi]] * 4}
DESIGNS = ["grid", "oat", "random", "lhs", "qmc", "morris", "sobol"]


def ishigami(runs, _=None):
    return np.sin(runs.x1) + 7 * np.sin(runs.x2) ** 2 + 0.1 * runs.x3**4 * np.sin(runs.x1)


def measures(function, factors, problem="model", problems=MODEL, **settings):
    table = analyse(make_study(function, factors, problems=problems, **settings)).tables["sensitivity"]
    return table[table.problem == problem].set_index(["measure", "parameter"])


def factors_for(design, names):
    listed = design in ("grid", "oat")
    return [levels(name, 0.0, 0.5, 1.0, default=0.5) if listed else span(name) for name in names]


@pytest.mark.parametrize(
    "noise",
    [lambda runs, rng: rng.normal(size=len(runs)), lambda runs, rng: rng.normal(size=4)[runs.run]],
    ids=["independent", "by seed alone"],
)
def test_sobol_indices_of_ishigami_are_free_of_noise(noise):
    found = sum(
        measures(lambda r, g: ishigami(r) + 4 * noise(r, g), X, design="sobol", samples=1024, runs=4, seed=seed).value
        for seed in range(10)
    )
    assert found["first_order"].to_numpy() / 10 == pytest.approx([0.314, 0.442, 0, 0], abs=0.03)
    assert found["total"].to_numpy() / 10 == pytest.approx([0.558, 0.442, 0.244, 0], abs=0.03)


@pytest.mark.parametrize("runs", [1, 2, 3])
def test_without_noise_sobol_indices_are_salibs(runs):
    data = make_study(ishigami, X, problems=MODEL, design="sobol", samples=256, runs=runs)
    y = data.runs.best_value.to_numpy()[::runs].reshape(-1, 6)[:, [0, 2, 3, 4, 5, 1]]
    theirs = salib_sobol.analyze(SALIB, y.ravel(), calc_second_order=False, num_resamples=2, seed=1)
    ours = measures(ishigami, X, design="sobol", samples=256, runs=runs)
    assert ours.value["first_order"].to_numpy() == pytest.approx(np.maximum(theirs["S1"], 0), abs=1e-9)
    assert ours.value["total"].to_numpy() == pytest.approx(theirs["ST"], abs=1e-9)
    assert ours.verdict["total"].tolist() == ["effect"] * 3 + ["none detected"]
    assert ours.verdict["first_order"].tolist() == ["effect"] * 2 + ["none detected"] * 2


@pytest.mark.parametrize("runs", [1, 2, 3])
def test_without_noise_morris_measures_are_salibs(runs):
    frame = make_study(ishigami, X, design="morris", runs=1).runs
    points = frame[[f"params_{x.name}" for x in X]].to_numpy()
    theirs = salib_morris.analyze(SALIB, points, frame.best_value.to_numpy(), num_resamples=2, seed=1)
    ours = measures(ishigami, X, design="morris", runs=runs)
    for measure in "mu_star", "sigma":
        assert ours.value[measure].to_numpy() == pytest.approx(np.asarray(theirs[measure]), abs=1e-6)
    assert ours.verdict["mu_star"].tolist() == ["effect"] * 3 + ["none detected"]


def test_noise_does_not_pass_for_a_morris_effect():
    found = measures(
        lambda r, g: 3 * r.a + g.normal(size=len(r)), factors_for("morris", "ab"), design="morris", runs=30
    )
    assert found.value["mu_star"].to_numpy() == pytest.approx([3, 0], abs=0.2)  # the plain estimate for b is 0.31


@pytest.mark.parametrize("design", ["random", "lhs", "qmc"])
def test_a_space_filling_sample_finds_ishigamis_main_effects_and_totals(design):
    found = measures(lambda r, g: ishigami(r) + 2 * g.normal(size=len(r)), X, design=design, samples=2048, runs=3)
    totals = [0.558, 0.442, 0.244, 0]
    assert found.value["total"].to_numpy() == pytest.approx(totals, abs=0.05)
    assert ((found.low["total"] <= totals) & (totals <= found.high["total"])).all()
    assert found.verdict["total"].tolist() == ["effect"] * 3 + ["none detected"]
    found = found.loc["variance_share"]
    truth = np.array([4.346, 6.125, 0, 0, 4]) / 17.845
    assert found.value.to_numpy() == pytest.approx(truth, abs=0.025)
    assert found.verdict.tolist() == ["effect", "effect", "none detected", "none detected", ""]


def test_a_grid_splits_the_variance_into_effects_interactions_and_noise():
    factors = [levels(name, -1, 1) for name in "abc"]
    found = measures(lambda r, g: 2 * r.a + r.b * r.c + g.normal(size=len(r)), factors, runs=400).loc["variance_share"]
    truth = {"a": 4 / 6, "b": 0, "c": 0, "a:b": 0, "a:c": 0, "b:c": 1 / 6, "(noise)": 1 / 6}
    assert found.value.to_dict() == pytest.approx(truth, abs=0.02)
    assert found.index[found.verdict == "effect"].tolist() == ["a", "b:c"]


def test_an_interaction_of_two_by_two_values_is_tested_by_the_paired_t_test():
    data = make_study(lambda r, g: g.normal(size=len(r)), [levels("a", 0, 1), levels("b", 0, 1)], problems=MODEL)
    y = data.runs.best_value.to_numpy().reshape(4, -1)
    table = analyse(data).tables["sensitivity"]
    assert table.p_value[2] == pytest.approx(stats.ttest_rel(y[0] - y[1], y[2] - y[3]).pvalue)


@pytest.mark.parametrize("design", ["grid", "oat", "qmc"])
def test_a_conditional_factor_counts_where_it_is_active(design):
    child = levels("x", -1.0, 1.0, default=0.0, when={"mode": ("on",)})
    factors = [levels("mode", "off", "on", default="off"), child, *([span("z")] if design == "qmc" else [])]
    found = measures(lambda r, g: (r["mode"] == "on") * 2.0 + 2 * r.x.astype(float).fillna(0), factors, design=design)
    truth = [1 / 5, 4 / 5] if design == "oat" else [1 / 3, 2 / 3]  # oat's line for x has it always active
    assert found.value.to_numpy()[:2] == pytest.approx(truth, abs=0.01)
    assert "mode:x" not in found.index.get_level_values("parameter")


def test_a_sample_that_meets_every_combination_is_read_as_a_grid():
    factors = [levels("a", "p", "q"), levels("b", False, True)]

    def effect_of_a(runs, rng):
        return (runs.a == "p") + rng.normal(size=(2, 2, 30))[(runs.a == "p") * 1, runs.b * 1, runs.run]

    sampled, listed = (measures(effect_of_a, factors, design=design, runs=30) for design in ("random", "grid"))
    assert sampled.value.to_numpy() == pytest.approx(listed.value.to_numpy())


def test_shared_seeds_reveal_an_effect_far_smaller_than_the_noise():
    def paired(runs, rng):
        return runs.a + 100 * rng.normal(size=10)[runs.run] + 0.1 * rng.normal(size=len(runs))

    assert measures(paired, [levels("a", 0, 1)]).verdict.iloc[0] == "effect"


def test_a_few_huge_values_do_not_hide_an_effect():
    def skewed(runs, rng):
        return 10.0 ** (4 * runs.a + rng.normal(size=len(runs))) + 1e15 * ((runs.run == 0) & (runs.a == 1))

    assert measures(skewed, [levels("a", 0, 1)], runs=30).verdict.iloc[0] == "effect"


def test_no_problems_units_dominate_the_whole():
    def two_scales(runs, _):
        return np.where(runs.problem == "huge", 1e200 * runs.a, 1e-200 * runs.b)

    problems = [ProblemInfo("huge", 1), ProblemInfo("tiny", 1)]
    found = measures(two_scales, factors_for("grid", "ab"), "all", problems)
    assert found.value.to_numpy() == pytest.approx([0.5, 0.5, 0, 0, 0.5, 0.5])


@pytest.mark.parametrize("design", DESIGNS)
def test_pure_noise_on_several_problems_seldom_shows_any_effect(design):
    def noise(runs, rng):
        return rng.standard_t(3, len(runs)) + rng.normal(size=8)[runs.run]

    problems = [ProblemInfo(f"p{i}", 1) for i in range(3)]
    samples = None if design in ("grid", "oat") else 24
    alarms = 0
    for seed in range(12):
        factors = factors_for(design, "ab")
        data = make_study(noise, factors, problems=problems, design=design, samples=samples, runs=8, seed=seed)
        alarms += (analyse(data).tables["sensitivity"].verdict == "effect").any()
    assert alarms <= 2


@pytest.mark.parametrize("design", DESIGNS)
def test_noise_that_grows_with_a_parameter_is_no_effect_on_the_mean(design):
    def fanning(runs, rng):
        return runs.a * rng.normal(size=6)[runs.run]

    found = [measures(fanning, factors_for(design, "ab"), design=design, runs=6, seed=seed) for seed in range(6)]
    assert sum((table.verdict == "effect").any() for table in found) <= 1


@pytest.mark.parametrize(("design", "noun"), [("sobol", "base points"), ("morris", "trajectories")])
def test_a_configuration_that_always_fails_takes_its_set_out(design, noun):
    def failing(runs, _):
        return (runs.a + 0 * runs.b).mask(runs.design_base.isin([3, 7]) & (runs.design_slot == 1))

    findings = analyse(make_study(failing, factors_for(design, "ab"), problems=MODEL, design=design, runs=2))
    table = findings.tables["sensitivity"]
    assert table.value[table.parameter == "b"].eq(0).all()
    assert any(f"2 {noun} on model" in statement.text for statement in findings.statements)

"""The validation against SciPy and known truth, on tunings written out run by run."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from raytune_meta.analysis.tuning import analyse_tuning, winners
from raytune_meta.model import AlgorithmInfo, DesignSettings, Factor, ProblemInfo, SweepData, SweepInfo

SIZE = Factor("size", "int", low=1, high=20, default=20)
KIND = Factor("kind", "categorical", ("a", "b"), default="a")
IDLE = Factor("idle", "float", low=0, high=1, default=0.5, when={"kind": ("a",)})
SETTINGS = [(20, "a", 0.5), *((size, "b", np.nan) for size in range(1, 20))]
KNOWN = (ProblemInfo("p", 2, 0.0), ProblemInfo("q", 2, 0.0))


def tuning(defaults, tuneds, problems=KNOWN, factors=(SIZE, KIND, IDLE)):
    """Smaller sizes are better, and size 1 wins. The arguments are the validation's values, a row for each problem."""
    entries = [(1, number, "newcomer" if number else "leader") for number in range(20)] + [
        (2, 1, "leader"),
        (2, 2, "survivor"),
    ]
    rows = [("tuning", *entry, 0, 1000 + entry[0], float(SETTINGS[entry[1]][0])) for entry in entries]
    sides = [(0, "kept", defaults)] if tuneds is None else [(1, "tuned", tuneds), (0, "default", defaults)]
    for number, role, values in sides:
        rows += [("validation", 3, number, role, *place, value) for place, value in np.ndenumerate(values)]
    columns = ["design_phase", "design_round", "configuration", "design_role", "problem", "run", "best_value"]
    runs = pd.DataFrame(rows, columns=columns)
    runs[["params_size", "params_kind", "params_idle"]] = pd.DataFrame([SETTINGS[n] for n in runs["configuration"]])
    runs = runs.assign(
        algorithm="algo",
        problem=[problems[position].label for position in runs["problem"]],
        dim=2,
        feasible=runs["best_value"].notna(),
        violation=0.0,
        evaluations=100,
        status=np.where(runs["best_value"].isna(), "failed", "ok"),
    )
    algorithms = (AlgorithmInfo("algo", "algo", factors=factors),)
    sweep = SweepInfo("t", algorithms, problems, DesignSettings("tune", total_runs=22), runs=np.shape(defaults)[1])
    return SweepData(sweep, runs, len(runs), None)


def validation(data):
    return analyse_tuning(data)[0]["validation"].set_index(["set", "problem"])


def said(data):
    return " ".join(statement.text for statement in analyse_tuning(data)[1])


def errors(seed, mean=0.0, shape=(2, 12)):
    return 10 ** np.random.default_rng(seed).normal(mean, 0.5, shape)


def test_gains_intervals_and_p_values_are_those_of_the_paired_t_test():
    default, tuned = errors(0), errors(1, -1)
    table = validation(tuning(default, tuned))
    logs = np.log10([default, tuned])
    for problem, pair in {"p": logs[:, 0], "q": logs[:, 1], "all": logs.mean(axis=1)}.items():
        test, row = stats.ttest_rel(*pair), table.loc["tuning", problem]
        expected = [np.mean(pair[0] - pair[1]), *test.confidence_interval(), test.pvalue]
        assert row[["gain", "low", "high", "p_value"]].tolist() == pytest.approx(expected)
        assert (row["measure"], row["verdict"]) == ("log_error", "better")
    factor = stats.gmean(default / tuned, axis=None)
    assert f"beats its default: the tuned error is {factor:.2g} times smaller" in said(tuning(default, tuned))


def test_the_winner_has_its_active_values_in_their_own_types():
    found = winners(tuning(errors(0), errors(1)))
    assert found == {"algo": {"size": 1, "kind": "b"}}
    assert type(found["algo"]["size"]) is int


def test_test_problems_get_their_own_verdict():
    problems = (KNOWN[0], dataclasses.replace(KNOWN[1], held_out=True))
    data = tuning(errors(0), errors(1, [[-2], [2]]), problems)
    assert validation(data)["verdict"].xs("all", level="problem").to_dict() == {"tuning": "better", "test": "worse"}
    assert "On the test problems, tuning did not help algo, and the default is better" in said(data)


def test_a_loss_on_one_problem_is_not_hidden_by_the_overall_gain():
    assert "It is worse on q." in said(tuning(errors(0), errors(1, [[-5], [1.5]])))


def test_values_keep_their_units_and_sense_alone_and_count_as_wins_together():
    problems = (ProblemInfo("p", 2), ProblemInfo("q", 2, maximize=True))
    table = validation(tuning([[5, 6, 7, 8], [1e9] * 4], [[4, 4, 4, 10], [2e9, 3e9, 4e9, 1e9]], problems)).loc["tuning"]
    assert table["measure"].tolist() == ["value", "value", "win_margin"]
    assert table["gain"].tolist() == pytest.approx([1, 1.5e9, 5 / 8])
    assert table.loc["all", ["wins", "ties", "losses"]].tolist() == [6, 1, 1]


def test_a_failed_run_is_a_loss():
    tuned = errors(1, -3)
    tuned[0, :9] = np.nan
    row = validation(tuning(errors(0), tuned)).loc["tuning", "p"]
    assert (row["measure"], row["gain"], row["losses"]) == ("win_margin", -0.5, 9)


def test_chance_is_seldom_called_a_gain():
    verdicts = [validation(tuning(errors((n, 0)), errors((n, 1))))["verdict"].iloc[-1] for n in range(60)]
    assert verdicts.count("better") <= stats.binom.ppf(0.99, 60, 0.025)


@pytest.mark.parametrize(
    ("defaults", "tuneds", "sentence"),
    [
        (errors(0), errors(0), "did not help algo: the tuned and default settings tie in every run"),
        (errors(0), errors(1), "did not help algo beyond what chance explains"),
        (errors(0), None, "did not help algo: nothing beat its default, size=20, kind=a, idle=0.5"),
        ([[2.0], [2.0]], [[1.0], [1.0]], "one run cannot show"),
    ],
)
def test_no_gain_is_claimed_without_evidence(defaults, tuneds, sentence):
    data = tuning(defaults, tuneds)
    assert sentence in said(data)
    assert "beats" not in said(data)
    assert set(validation(data)["verdict"]) == {"not told apart"}


def test_progress_and_regions_describe_the_race():
    data = tuning(errors(0), errors(1, -2))
    tables, statements = analyse_tuning(data)
    progress = tables["tuning_progress"]
    assert progress[["runs", "configurations", "entrants", "leader"]].to_numpy().tolist() == [
        [20, 20, 20, 0],
        [22, 20, 2, 1],
    ]
    assert progress["leader_score"].tolist() == pytest.approx([21.5 / 22, 1 / 22])
    assert tables["tuning_regions"]["good"].tolist() == ["1 to 4", "b", ""]
    assert "22 runs of 20 configurations, and 48 more runs to validate" in statements[0].text
    assert "size, 1, lies at the bottom of its range" in statements[-1].text


def test_a_stand_in_for_the_default_is_named():
    data = tuning(errors(0), errors(1), factors=(dataclasses.replace(SIZE, default=None), KIND, IDLE))
    assert "declares no default, size=20 stood in" in said(data)


@pytest.mark.parametrize("finished", [0, 1, 21, 22, 23, 46, 47, 59])
def test_an_unfinished_sweep_claims_nothing(finished):
    data = tuning(errors(0), errors(1, -2))
    data = dataclasses.replace(data, runs=data.runs.iloc[:finished])
    assert bool(winners(data)) == (finished > 22)
    assert "beats" not in said(data)
    assert ("unfinished" in said(data)) == (finished > 0)

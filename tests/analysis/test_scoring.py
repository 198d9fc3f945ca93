"""Which runs tie, which rank first, and where errors are measured from."""

import numpy as np
import pytest

from raytune_meta.analysis import analyse
from raytune_meta.model import ProblemInfo
from tests.analysis.synthetic import levels, make_study

A = [levels("a", 0, 1, 2)]
UNKNOWN = [ProblemInfo("model", 1)]


def verdict(function, **settings):
    return analyse(make_study(function, A, runs=20, **settings)).tables["sensitivity"].verdict[0]


@pytest.mark.parametrize("response", ["log_error", "value"])
@pytest.mark.parametrize("basins", [1, 3])
def test_trailing_digits_in_a_local_optimum_are_a_tie(response, basins):
    assert verdict(lambda r, g: 2.5 * (1 + r.run % basins) + 1e-11 * r.a, response=response) == "none detected"


@pytest.mark.parametrize(("offset", "size"), [(1e9, 1e-2), (-1e4, 1e-5), (0.0, 1e-30)])
def test_a_small_effect_on_values_is_not_hidden_by_an_offset(offset, size):
    assert verdict(lambda r, g: offset + size * (r.a + g.normal(size=len(r))), problems=UNKNOWN) == "effect"


def test_a_margin_of_zero_keeps_the_trailing_digits():
    assert verdict(lambda r, g: 2.5 + 1e-11 * r.a, margin=0.0) == "effect"


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("optimum", [None, 0.0])
def test_an_infinitely_good_run_ranks_first_and_has_not_failed(maximize, optimum):
    sign = -1 if maximize else 1
    problems = [ProblemInfo("model", 0, optimum, maximize)]
    findings = analyse(make_study(lambda r, g: sign * np.array([-np.inf, 1, np.inf])[r.a], A, problems=problems))
    assert findings.responses.groupby("params_a").response.mean().diff().dropna().gt(0).all()
    summary = findings.tables["summary"]
    assert summary.failed.tolist() == [0, 0, 10]
    assert summary.loc[0, ["mean", "median", "best"]].tolist() == [-sign * np.inf] * 3


@pytest.mark.parametrize("stated", [0.397887, 0.3979, 0.398])
def test_a_rounded_optimum_is_flagged_and_gives_the_exact_ones_results(stated):
    exact = 5 / (4 * np.pi)

    def findings(optimum):
        problems = [ProblemInfo("branin", 2, optimum)]
        return analyse(make_study(lambda r, g: exact + 10.0 ** (4 * r.a - 15 + r.run / 9), A, problems=problems))

    rounded, right = findings(stated), findings(exact)
    assert rounded.tables["success"].success_rate.tolist() == [1, 1, 0]
    assert rounded.responses.response.to_numpy() == pytest.approx(right.responses.response.to_numpy(), abs=1e-6)
    assert [any("looks rounded" in s.text for s in each.statements) for each in (rounded, right)] == [True, False]


@pytest.mark.parametrize(("optimum", "reached"), [(0.0, 1e-4), (2100.0, 2100.9), (7542.0, 7542.5), (1.234, 1.235)])
def test_a_local_optimum_beside_an_exact_one_is_no_success(optimum, reached):
    data = make_study(lambda r, g: np.full(len(r), reached), A, problems=[ProblemInfo("model", 2, optimum)])
    assert not analyse(data).tables["success"].success_rate.any()

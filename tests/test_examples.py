import math

import pytest

from tests.support import ROOT, execute


def run(name, tmp_path, *assignments):
    results = execute(ROOT / "examples" / name / "sweep.yaml", tmp_path, *assignments)
    assert set(results.runs["status"]) == {"ok"}, results.runs["message"].max()
    return results


def effects(results):
    return set(results.sensitivity.query("verdict == 'effect'")["parameter"])


def test_own_algorithm(tmp_path):
    assert "shrink" in effects(run("own_algorithm", tmp_path))


def test_own_problem_reaches_the_closed_form_optimum(tmp_path):
    least = 6 * math.pi * (330 / (2 * math.pi)) ** (2 / 3)
    assert least <= run("own_problem", tmp_path, "runs=3").summary["best"].min() < least * (1 + 1e-5)


def test_scipy_de_spends_exactly_its_budget(tmp_path):
    assert set(run("scipy_de", tmp_path, "runs=2").runs["evaluations"]) == {3000}


def test_mealpy_gwo_finds_what_ours_does(tmp_path):
    pytest.importorskip("mealpy", reason="needs `pip install --no-deps mealpy`")
    runs = run("mealpy_gwo", tmp_path, "runs=3", "problems=sphere", "vary.population=10").runs
    assert runs["evaluations"].tolist() == [2000] * 6
    assert (runs["best_value"] < 1e-6).all()


def test_external_program(tmp_path):
    assert "temperature" in effects(
        run("external_program", tmp_path, "problems=small.txt", "vary.temperature=[10, 1e5]")
    )

"""A folder written by each released format must always open, whole. Never regenerate one: add the next beside it."""

import shutil
from pathlib import Path

import pytest

import raytune_meta as rm
from tests.support import execute, stored


@pytest.fixture
def format_1(tmp_path):
    return shutil.copytree(Path(__file__).parent / "format_1", tmp_path / "results")


def test_format_1_opens_whole(format_1, cli):
    runs = rm.load_results(format_1).runs
    assert (len(runs), runs["best_value"].sum()) == (12, pytest.approx(1108.7954528429557, rel=1e-14))
    assert runs["params_population"].isna().tolist() == [True, True, False, False, False, False] * 2
    last = runs.iloc[-1]
    assert (last["problem"], last["seed"], last["feasible"], last["evaluations"]) == ("spring", 1793702839, False, 60)
    assert last["best_x"] == pytest.approx([0.71677887, 0.74505595, 5.09697823])
    assert runs["trace_values"][0][-1] == runs["best_value"][0]
    assert cli("report", format_1).status == 0


def test_a_sweep_adds_to_format_1_with_the_same_seeds_and_loses_no_row(format_1):
    before = stored(format_1)
    runs = execute(format_1 / "sweep.yaml", format_1, "runs=3").runs
    assert len(runs) == 18
    assert set(runs.query("run < 2")["seed"]) == set(before["seed"])
    assert set(before["key"]) < set(stored(format_1)["key"])
    assert len(stored(format_1)) == 18

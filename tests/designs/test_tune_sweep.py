"""Tuning real algorithms through the whole pipeline."""

import pandas as pd
import pytest

from raytune_meta.spec import load_sweep
from raytune_meta.sweep.driver import execute

SWEEP = {
    "name": "tuned",
    "algorithm": "pso",
    "problems": ["sphere"],
    "test_problems": ["rastrigin"],
    "dim": 5,
    "vary": {"w": {"low": 0.1, "high": 1}, "population": {"low": 5, "high": 60}, "topology": ["global", "ring"]},
    "design": {"kind": "tune", "total_runs": 120},
    "budget": {"evaluations": 1000},
    "runs": 15,
}


def run(sweep, folder, **options):
    return execute(load_sweep(sweep), folder, 0, None, **options)


def test_a_tuned_swarm_beats_its_default_and_an_interrupted_sweep_ends_the_same(tmp_path):
    whole = run(SWEEP, tmp_path / "whole")
    assert whole.tables["validation"].set_index(["set", "problem"]).loc[("tuning", "all"), "low"] > 1

    def interrupt(done, planned):
        if done > 60:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(SWEEP, tmp_path / "resumed", progress=interrupt)
    resumed = run(SWEEP, tmp_path / "resumed")
    assert resumed.tuned == whole.tuned
    pd.testing.assert_frame_equal(resumed.runs.drop(columns="seconds"), whole.runs.drop(columns="seconds"))


def test_tuning_a_parameter_that_does_nothing_reports_no_gain(tmp_path):
    idle = {"penalty": {"low": 1, "high": 1e9, "log": True}}  # these problems have no constraint to penalise
    results = run(SWEEP | {"vary": idle, "fixed": {"constraint_handling": "penalty"}}, tmp_path)
    assert any("did not help" in sentence for sentence in results.findings)
    assert (results.tables["validation"]["gain"] == 0).all()

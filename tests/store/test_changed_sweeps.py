"""When stored runs cannot be reused the sweep says why, and they stay readable until it has finished."""

import dataclasses

import pytest

import raytune_meta as rm
from raytune_meta.algorithms import csa, load_algorithm
from raytune_meta.algorithms.parameters import parameter
from raytune_meta.problems import classical
from tests.support import SMALL, execute, stored, write

TUNE = SMALL | {"vary": ["alpha"], "design": {"kind": "tune", "total_runs": 60}}


def interrupt(sweep, out, *assignments, after=1):
    def stop(done, planned):
        if done >= after:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        execute(sweep, out, *assignments, progress=stop)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("seed=1", "`seed` has changed"),
        ("budget.iterations=21", "`budget` has changed"),
        ("fixed.beta=2", "the fixed values of csa have changed"),
        ("analysis.diversity=true", "`analysis.diversity` has changed"),
        ("dim=4", "this sweep asks for other configurations or problems"),
    ],
)
def test_one_line_says_which_setting_changed(tmp_path, caplog, change, reason):
    execute(SMALL, tmp_path)
    execute(SMALL, tmp_path, change)
    assert caplog.messages == [f"16 stored runs in {tmp_path} cannot be reused, because {reason}."]


@pytest.mark.parametrize("change", ["runs=5", "runs=2", "analysis.precision=0", "algorithm={name: csa, label: mine}"])
def test_nothing_is_said_when_no_run_is_done_again(tmp_path, caplog, change):
    execute(SMALL, tmp_path)
    execute(SMALL, tmp_path, change)
    assert not caplog.messages


@pytest.mark.parametrize(("module", "reason"), [(csa, "the version of csa"), (classical, "the data of sphere")])
def test_a_raised_revision_reruns_and_is_named(tmp_path, caplog, monkeypatch, module, reason):
    execute(SMALL, tmp_path)
    monkeypatch.setattr(module, "REVISION", module.REVISION + 1)
    execute(SMALL, tmp_path)
    assert len(stored(tmp_path)) == 32
    assert reason in caplog.text


def test_an_edit_or_a_new_label_of_an_own_problem_is_named(tmp_path, caplog):
    text = "algorithm: pso\nproblem: {function: m.py:cost, lower: 0, upper: 1}\nbudget: {evaluations: 5}\nruns: 1"
    file = write(tmp_path / "s.yaml", text)
    for value, assignments in ((1, []), (2, []), (2, ["problem.label=beam"])):
        write(tmp_path / "m.py", f"def cost(x): return {value}")
        execute(file, tmp_path / "out", *assignments)
    edit, label = caplog.messages
    assert "because m.py changed" in edit
    assert "cost is now labelled beam" in label


def test_a_new_parameter_at_its_neutral_value_keeps_the_old_keys(tmp_path, monkeypatch):
    @dataclasses.dataclass(frozen=True)
    class Parameters(csa.Parameters):
        lag: int = parameter(0, neutral=0, meaning="added later")

    execute(SMALL, tmp_path)
    monkeypatch.setattr(csa, "Parameters", Parameters)
    load_algorithm.cache_clear()
    try:
        for assignments, rows in (([], 16), (["fixed.lag=0"], 16), (["vary.lag=[0, 1]"], 32)):
            execute(SMALL, tmp_path, *assignments)
            assert len(stored(tmp_path)) == rows
    finally:
        load_algorithm.cache_clear()


def test_the_earlier_results_stay_readable_until_the_new_ones_are_complete(tmp_path, cli):
    out = tmp_path / "out"
    first = execute(SMALL, out).runs
    for seed in (1, 2):
        interrupt(SMALL, out, f"seed={seed}")
        earlier = rm.load_results(out)
        assert earlier.runs["best_value"].tolist() == first["best_value"].tolist()
        assert "an earlier sweep. The one that replaces it has 1 of its 16 runs" in earlier.findings[0]
    assert len(rm.load_results(out, latest=True).runs) == 1
    assert "1 of 16 runs done" in cli("status", out).out
    assert "earlier sweep" in cli("report", out).out
    assert "earlier sweep" in (out / "report.html").read_text()
    assert "Only 1 of 16 runs" in cli("report", out, "--latest").out
    second = execute(SMALL, out, "seed=2").runs
    assert rm.load_results(out).runs["seed"].tolist() == second["seed"].tolist() != first["seed"].tolist()
    assert not list(out.glob("earlier*"))


def test_a_wider_or_resumed_sweep_shows_at_once(tmp_path):
    execute(SMALL, tmp_path / "wider")
    interrupt(SMALL, tmp_path / "wider", "runs=8", after=17)
    assert len(rm.load_results(tmp_path / "wider").runs) == 17
    for after in (25, 40):
        interrupt(TUNE, tmp_path / "tune", after=after)
        assert len(rm.load_results(tmp_path / "tune").runs) >= after


def test_status_of_a_mistyped_folder_makes_nothing(tmp_path, cli):
    assert cli("status", "typo/deep").status == 2
    assert not list(tmp_path.iterdir())

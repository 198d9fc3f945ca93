"""A parameter's value reaches a user's function or command as it was meant, and comes back from every file."""

import os
import shlex
import subprocess
import sys

import numpy as np
import pytest

import raytune_meta as rm
from raytune_meta.spec import load_sweep
from raytune_meta.spec.writing import resolved_text
from raytune_meta.sweep.failures import failure_summary
from tests.support import ROOT, execute, write

CODE = """
def search(objective, lower, upper, seed, mode=None, step=0.1, size=20, pair=(1, 2), flag=True):
    objective(lower * (0.1 if mode == [1, 2] else 0.5))

def tells(objective, lower, upper, seed, mode=None, size=20):
    raise ValueError(ascii(mode) + f" and {size!r}")
"""
LEVELS = [None, True, 1, "1", "null", 0.5, [1, 2], "[1, 2]", [[None], "a b"], {"k": 1e-9}, "fast"]
MISTYPED = ["10^-8", "0.1 0.5", "1..5", "1/2", "range(5)", "0.1:0.1:0.9", "...", "10**3", "1×10⁻³", "5%", "1k", "None"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    write(tmp_path / "m.py", CODE)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def load(folder, text, algorithm="m.py:search"):
    return load_sweep(write(folder / "s.yaml", f"algorithm: {algorithm}\nproblem: sphere\n{text}"))


@pytest.mark.parametrize("text", MISTYPED)
def test_a_mistyped_number_is_refused_or_flagged(text, folder):
    with pytest.raises(rm.InputError, match="would reach it as text"):
        load(folder, f"vary:\n  step:\n  - {text}")
    for algorithm in ("m.py:search", "{command: [echo, '{mode}']}"):
        assert f"`{text}` as text" in load(folder, f"fixed:\n  mode: {text}", algorithm).caveats[0]


def test_names_are_not_flagged_and_numbers_in_quotes_are(folder):
    assert not load(folder, "vary: {mode: [fast, 2opt, e1, rand1bin, l2, 3d, '1/2', 1, '1']}").caveats
    assert not load(folder, "fixed: {n: '1000', tol: 1d-8}", "{command: [echo, '{n}', '{tol}']}").caveats
    assert "`1000` as text" in load(folder, "fixed: {mode: '1000'}").caveats[0]
    assert "its default is the number 0.1" in load(folder, "vary: {step: ['1e-3', best]}").caveats[0]


def test_whole_numbers_stay_whole(folder):
    def given(text, algorithm="m.py:search"):
        info = load(folder, text, algorithm).info.algorithms[0]
        return repr([*info.fixed.values(), *(each.levels or (each.low, each.high) for each in info.factors)])

    assert (
        given("fixed: {step: 1e3}\nvary: {size: [100, 1e3], mode: [1e-3, 1e3]}")
        == "[1000.0, (100, 1000), (0.001, 1000.0)]"
    )
    assert given("fixed:\n  size: 1,000") == "[1000]"
    assert given("vary: {size: {low: 1e1, high: 1e3}}\ndesign: lhs") == "[(10, 1000)]"
    assert given("fixed: {n: 1e6, id: 010}", "{command: [echo, '{n}', '{id}']}") == "[1000000, '010']"


@pytest.mark.parametrize(("algorithm", "name"), [("m.py:search", "size"), ("pso", "population")])
@pytest.mark.parametrize("levels", ["[100 200]", "100,200"])
def test_a_list_without_its_commas_is_not_read_as_thousands(algorithm, name, levels, folder):
    with pytest.raises(rm.InputError, match="one number or several"):
        load(folder, f"vary:\n  {name}: {levels}", algorithm)


def test_each_level_arrives_with_its_type_and_has_its_own_rows():
    sweep = {"algorithm": "m.py:tells", "problem": "sphere", "vary": {"mode": LEVELS}, "runs": 1}
    runs = execute(sweep, "out").runs
    assert [text.splitlines()[0] for text in runs["message"]] == [f"ValueError: {each!a} and 20" for each in LEVELS]
    assert runs["params_mode"].nunique() == len(LEVELS)


def test_levels_defaults_and_conditions_come_back_from_the_folders_file(folder):
    vary = {
        "mode": LEVELS,
        "pair": [[3, 4], [1, 2]],
        "flag": {"values": [None, False], "when": {"mode": [None, "1", [1, 2]]}},
    }
    sweep = load_sweep({"algorithm": "m.py:search", "problem": "sphere", "vary": vary, "fixed": {"step": "range(5)"}})
    mode, pair, flag = sweep.info.algorithms[0].factors
    assert (mode.default, pair.default, flag.argument(flag.default)) == ("null", "[1, 2]", True)
    assert flag.when == {"mode": ("null", '"1"', "[1, 2]")}
    assert load_sweep(write(folder / "again.yaml", resolved_text(sweep))).info == sweep.info


def test_a_tuned_list_is_given_back_as_a_list(folder):
    sweep = {
        "algorithm": {"name": "m.py:search", "outside": "clip"},
        "problem": "sphere",
        "vary": {"mode": [None, [1, 2], 3]},
    }
    results = rm.run_sweep(sweep | {"design": {"kind": "tune", "total_runs": 60}, "runs": 6}, "out", workers=0)
    best = load_sweep(folder / "out/best.yaml")
    assert results.tuned["search"] == best.info.algorithms[0].fixed == {"mode": [1, 2]}
    assert best.workload.algorithms[0].entry["outside"] == "clip"


@pytest.mark.parametrize(
    "level", ["a\\b", "true", "1", "a\tb\n", "'\"", "\x1b[31m", "é\xa0😀", "", None, [1, "1"], 1e-9]
)
def test_the_replay_command_passes_the_same_value(level, folder, cli):
    sweep = {"algorithm": {"name": "m.py:tells", "label": "-x"}, "problem": "sphere", "runs": 1}
    sweep["vary"] = {"mode": [level, 1], "size": [30]}
    results = execute(sweep, "out")
    replay = failure_summary(results._data, results._folder).partition("Replay it with:\n")[2].splitlines()[0]
    assert f"ValueError: {level!a} and 30" in cli(*shlex.split(replay)[3:]).err


def test_control_characters_reach_neither_the_terminal_nor_a_table(folder, cli):
    write(folder / "loud.py", "def search(f, lower, upper, mode):\n    assert len(mode) < 9, mode\n    f(lower)")
    load(folder, r'vary: {mode: ["\e[31mRED", "a\nb", "\e]0;a title\a"]}' + "\nruns: 1", "loud.py:search")
    done = cli("sweep", "s.yaml", "--workers", 0)
    table = (folder / "results/s/tables/summary.md").read_text()
    assert (r"\x1b[31mRED" in done.out, r"AssertionError: \x1b]0" in done.err) == (True, True)
    assert (done.out + done.err + table).replace("\n", "").isprintable()


def test_a_repeated_merge_key_is_refused(folder):
    with pytest.raises(rm.InputError, match=r"<<: \[\*a, \*b\]"):
        load(folder, "fixed:\n  <<: {step: 1}\n  <<: {size: 2}")


def test_another_code_page_matters_only_outside_comments(folder):
    (folder / "s.yaml").write_bytes("# 実験、テスト\nalgorithm: pso\nproblem: sphere".encode("shift_jis"))
    assert not load_sweep(folder / "s.yaml").warnings
    (folder / "s.yaml").write_bytes("algorithm: {name: pso, label: рой}\nproblem: sphere".encode("cp1251"))
    assert "read as Windows-1252" in load_sweep(folder / "s.yaml").caveats[0]


def test_a_damaged_cache_of_compiled_code_heals(folder):
    def run():
        code = "from raytune_meta.runs.trace import np, total_violation as f\n"
        code += "print(f(np.ones((1, 2))), len(f.stats.cache_hits))"
        environment = os.environ | {"RAYTUNE_META_CACHE": str(folder / "cache"), "PYTHONPATH": str(ROOT)}
        return subprocess.check_output([sys.executable, "-c", code], env=environment, text=True).strip()

    run()
    for file in folder.glob("cache/**/*.nb?"):
        file.write_bytes(b"")
    assert [run(), run()] == ["[2.] 0", "[2.] 1"]


def test_a_downgraded_numpy_is_named_with_its_cure(cli, monkeypatch):
    monkeypatch.setattr(np, "__version__", "1.26.0")
    assert "mealpy==3.0.2" in cli("list").err
    with pytest.raises(rm.SweepError, match=r"NumPy 1\.26\.0"):
        rm.run_sweep({})

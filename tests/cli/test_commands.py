import json
import subprocess
import sys
import textwrap
from pathlib import Path

import pandas as pd
import pytest

from raytune_meta.algorithms import ALGORITHMS
from raytune_meta.designs import DESIGNS
from tests.support import SMALL, execute, stored, write


@pytest.fixture
def small(tmp_path):
    return write(tmp_path / "small.yaml", json.dumps(SMALL))


def test_the_alpha_study_finds_its_effect_and_its_tie(cli):
    assert cli("init").status == 0
    done = cli("sweep", "csa_alpha.yaml", "--workers", 0)
    assert done.status == 0
    assert "600 of 600 runs" in done.err
    assert "nan" not in done.out.lower()
    verdicts = pd.read_csv("results/csa_alpha/tables/sensitivity.csv").query("parameter == 'alpha'")
    verdicts = verdicts.query("measure == 'total'").set_index("problem")["verdict"]
    assert verdicts[["sphere", "ackley", "foxholes"]].tolist() == ["effect", "effect", "none detected"]
    assert "sphere: alpha matters" in done.out
    assert cli("report", "results/csa_alpha").out == done.out
    assert "600 of 600 runs done" in cli("status", "results/csa_alpha").out


def test_init_never_overwrites(cli):
    write(Path("csa_beta.yaml"), "mine")
    assert (cli("init", "csa_beta").status, Path("csa_beta.yaml").read_text()) == (2, "mine")
    assert "Did you mean `csa_rho`?" in cli("init", "csa_roh").err
    assert "csa_tune" in cli("init", "--list").out


def test_run_gives_a_stored_rows_result(cli, tmp_path):
    row = execute(SMALL, tmp_path / "out", "problems={name: quartic, shift: true}").runs.iloc[5]
    flags = ["--dim", row["dim"], "--seed", row["seed"], "--set", f"alpha={row['params_alpha']}"]
    for budget in (["--iterations", 20], ["--sweep", "out/sweep.yaml"]):
        result = json.loads(cli("run", "csa", row["problem"], *flags, *budget, "--json").out)
        assert (result["best_value"], result["best_x"]) == (row["best_value"], row["best_x"].tolist())
    assert repr(float(row["best_value"])) in cli("run", "CSA", "f7", "--shift", *flags, "--iterations", 20).out


def test_a_dry_run_counts_and_estimates_and_writes_nothing(cli, small):
    done = cli("sweep", small, "--dry-run")
    assert ("16 runs" in done.out, "Estimated time" in done.out, Path("results").exists()) == (True, True, False)
    execute(small, "results/small")
    assert "16 runs already in results/small; 4 to do" in cli("sweep", small, "--dry-run", "--set", "runs=5").out


def test_several_files_get_a_folder_each(cli, small):
    other = write(small.with_name("other.yaml"), small.read_text())
    assert cli("sweep", small, other, "--out", "all", "--workers", 0, "--set", "problems=f1").status == 0
    assert len(stored("all/small")) == len(stored("all/other")) == 8
    assert cli("sweep", small, small).status == 2


@pytest.mark.parametrize("name", [*ALGORITHMS, *DESIGNS, "gauss", "cec2019", "rolling_bearing", "cec2015.f1"])
def test_everything_listed_can_be_shown(cli, name):
    assert name in cli("list", "problems").out + cli("list").out
    assert cli("show", name.upper()).out.startswith(f"{name}: ")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["sweep", "absent.yaml"], "no such file"),
        (["sweep", "small.yaml", "--workers", "-1"], "1 or more"),
        (["status", "."], "not a results folder"),
        (["report", "absent"], "does not exist"),
        (["show", "cza"], "Did you mean"),
        (["run", "csa", "classical"], "is a suite"),
        (["run", "csa", "foxholes", "--dim", "3"], "exactly 2"),
        (["run", "csa", "sphere", "--set", "alpha=0"], "> 0"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(cli, small, arguments, words):
    done = cli(*arguments)
    assert (done.status, done.out, done.err.count("error: "), words in done.err) == (2, "", 1, True)


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "numba", "pandas", "ray", "optuna", "yaml"}),
        (["sweep", "small.yaml", "--set", "fixed.beta=-1"], {"pandas", "ray", "optuna", "matplotlib"}),
    ],
)
def test_quick_answers_import_nothing_slow(small, arguments, unwanted):
    words = [sys.executable, "-X", "importtime", "-m", "raytune_meta", *arguments]
    log = subprocess.run(words, cwd=small.parent, capture_output=True, text=True, check=False).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "argparse" in imported
    assert not imported & unwanted


def test_the_output_ends_with_a_short_answer_that_keeps_the_warnings(cli, small):
    done = cli("sweep", small, "--workers", 0, "--set", "vary.penalty=[1.0, 2.0]", "--set", "problems=f1")
    answer = done.out.rpartition("\n\n")[2].splitlines()
    assert (answer[0].startswith("Use: csa with"), answer[-1].startswith("Report: ")) == (True, True)
    assert sum(len(textwrap.wrap(line, 80)) for line in answer) <= 12
    assert any(line.startswith("Caution: ") and "does nothing" in line for line in answer)
    assert "does nothing" in Path("results/small/report.html").read_text(encoding="utf-8")

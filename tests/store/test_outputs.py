"""The files that are made from the runs: stale ones go, a blocked one stops nothing, and none lands outside."""

import shutil
from pathlib import Path

import pytest

import raytune_meta as rm
from tests.support import SMALL, execute, write


@pytest.fixture
def tuned(tmp_path):
    return shutil.copytree(Path(__file__).parents[1] / "released/0.1.0/tune", tmp_path / "got")


def test_another_sweep_taking_over_is_announced_and_the_old_tuning_goes(tuned, cli, caplog):
    cli("report", tuned)
    assert (tuned / "best.yaml").exists()
    taking_over = cli("sweep", write(tuned.parent / "s.yaml", str(SMALL)), "--out", tuned, "--workers", 0)
    assert "held another sweep, of pso on sphere and griewank" in taking_over.err
    assert not (tuned / "best.yaml").exists()


def test_files_that_are_damaged_or_cannot_be_written_are_named_and_the_rest_is_written(tuned, cli):
    (tuned / "sweep.yaml").write_text("")
    for name in ("tables/summary.csv", "results.parquet"):
        (tuned / name).unlink()
        write(tuned / name / "blocked", "")
    done = cli("report", tuned)
    assert (done.status, (tuned / "report.html").exists(), (tuned / "tables/summary.md").exists()) == (0, True, True)
    assert all(name in done.err for name in ("sweep.yaml is missing or damaged", "summary.csv", "results.parquet"))


def test_links_in_a_received_folder_lead_no_write_outside_it(tuned, tmp_path, cli):
    mine = write(tmp_path / "mine/summary.csv", "my data")
    shutil.rmtree(tuned / "tables")
    for name in ("tables", "figures"):
        (tuned / name).symlink_to(mine.parent)
    for name in ("report.html", "best.yaml", "optuna.log", "code.json"):
        (tuned / name).symlink_to(mine)
    assert "outside the results folder" in cli("report", tuned).err
    for name in ("runs", "set_aside", ".lock"):
        folder = execute(SMALL, tmp_path / name).folder
        shutil.rmtree(folder / name, ignore_errors=True)
        (folder / name).unlink(missing_ok=True)
        (folder / name).symlink_to(mine if name == ".lock" else mine.parent)
        cli("status", folder)
        with pytest.raises(rm.InputError, match="outside the results folder"):
            execute(SMALL, folder, "seed=1")
    assert (list(mine.parent.iterdir()), mine.read_text()) == ([mine], "my data")

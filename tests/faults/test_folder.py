"""What can happen to a results folder."""

import json
import random
import subprocess
import sys

import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet as pq
import pytest

import raytune_meta as rm
from raytune_meta.store.folder import Folder
from tests.cluster.hosts import HOME
from tests.cluster.sweeps import bits, files, stored, write_sweep
from tests.support import ROOT, SMALL, execute


@pytest.fixture
def out(tmp_path):
    """Two files of runs."""
    (tmp_path / "s.yaml").write_text(json.dumps(SMALL))
    execute(SMALL, tmp_path / "out", "runs=2")
    execute(SMALL, tmp_path / "out")
    return tmp_path / "out"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def flip_a_trace(path):
    column = pq.read_metadata(path).row_group(0).column(pq.read_schema(path).get_field_index("trace_values"))
    data = bytearray(path.read_bytes())
    data[column.data_page_offset + column.total_compressed_size - 3] ^= 1
    path.write_bytes(data)


DAMAGE = {
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:-100]),
    "emptied": lambda path: path.write_bytes(b""),
    "one bit flipped": flip_a_trace,
    "another table": lambda path: pq.write_table(pa.table({"key": ["x"]}), path),
    "a folder": lambda path: (path.unlink(), path.mkdir()),
    "a broken link": lambda path: (path.unlink(), path.symlink_to("gone")),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_of_runs_is_named_and_set_aside_and_its_runs_are_redone(damage, out, caplog):
    before, victim = bits(out), min((out / "runs").iterdir())
    DAMAGE[damage](victim)
    (out / "runs/notes.txt").write_text("mine")
    assert len(execute(SMALL, out).runs) == len(before)
    assert victim.name in caplog.text
    assert {path.name for path in (out / "set_aside").iterdir()} == {victim.name, "notes.txt"}
    assert bits(out) == before
    assert pyarrow.dataset.dataset(out / "runs").count_rows() == len(before)


def test_a_reader_names_a_damaged_file_and_moves_nothing(out, caplog):
    first, *_, last = sorted((out / "runs").iterdir())
    DAMAGE["cut short"](first)
    flip_a_trace(last)
    before, results = contents(out), rm.load_results(out)
    assert first.name in caplog.text
    with pytest.raises(rm.SweepError, match=last.name):
        _ = results.runs
    assert contents(out) == before


def test_no_damage_to_a_file_of_runs_gives_a_traceback(out):
    path, rng = min((out / "runs").iterdir()), random.Random(1)
    sound = path.read_bytes()
    for _ in range(150):
        data = bytearray(sound)
        data[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
        path.write_bytes(data)
        assert len(Folder(out).read_sweep_data().runs) >= 8  # those of the other file


def test_a_second_sweep_on_a_folder_is_refused_until_the_first_is_dead(out, cli):
    holding = "from raytune_meta.store.folder import Folder\nwith Folder(%r).claimed(): print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", holding % str(out)], cwd=ROOT, **pipes) as first:
        first.stdout.readline()
        before, second = contents(out), cli("sweep", "s.yaml", "--out", out, "--workers", 0)
        assert (second.status, "Another sweep is running" in second.err, contents(out)) == (2, True, before)
        assert "The sweep is running" in cli("status", out).out
        first.kill()
    (out / "runs/.0123456789ab.partial").write_text("what it was writing")
    assert "The sweep is finished" in cli("status", out).out
    assert len(execute(SMALL, out, "runs=5").runs) == 20
    assert not list(out.glob("runs/.*"))


@pytest.mark.parametrize("command", [["sweep", "--workers", 0], ["fetch", "--address", "http://127.0.0.1:9"]])
@pytest.mark.parametrize("theirs", ["report.html", "manifest.json", "runs/1.parquet", ".git/HEAD", ""])
def test_a_folder_that_holds_something_else_is_left_alone(command, theirs, cli, tmp_path):
    (tmp_path / "s.yaml").write_text(json.dumps(SMALL))
    (path := tmp_path / "thesis" / theirs).parent.mkdir(parents=True, exist_ok=True)
    path.write_text('{"chapter": 1}')
    before, done = contents(tmp_path), cli(*command, "s.yaml", "--out", "thesis")
    assert (done.status, "thesis is" in done.err, contents(tmp_path)) == (2, True, before)


@pytest.mark.parametrize("command", [["sweep", "s.yaml", "--workers", 0, "--out"], ["report"], ["status"]])
def test_a_folder_of_a_newer_format_is_refused_by_name(command, out, cli):
    manifest = json.loads((out / "manifest.json").read_text())
    (out / "manifest.json").write_text(json.dumps(manifest | {"format_version": 99}))
    before, done = contents(out), cli(*command, out)
    assert (done.status, "results format 99" in done.err, contents(out)) == (2, True, before)


def test_all_but_the_runs_can_be_lost(out):
    before = files(out)
    (out / "manifest.json").write_text("{")
    (out / "plan.parquet").write_text("PAR1")
    assert len(execute(SMALL, out).runs) == 16
    assert files(out) == before


@pytest.mark.system
def test_a_full_disk_stops_the_sweep_with_a_message_and_loses_nothing(network, tmp_path):
    laptop = network.add("laptop")
    sweep = write_sweep(laptop.home, runs=2)
    execute(laptop.home / sweep, laptop.home / "begun")
    laptop.run("sh", "-c", "mkdir disk && mount -t tmpfs -o size=128k none disk && cp -r begun disk/out")
    said = laptop.run_ours("sweep", sweep, "--workers", 0, "--out", f"{HOME}/disk/out", "--set", "runs=150", status=1)
    assert ("The disk is full" in said, "Traceback" in said) == (True, False)
    laptop.run("cp", "-r", "disk/out", "moved")
    assert files(laptop.home / "begun").items() <= files(laptop.home / "moved").items()
    assert not list(laptop.home.glob("moved/**/.*.partial"))
    assert len(stored(laptop.home / "moved")) < 900
    execute(laptop.home / sweep, laptop.home / "moved", "runs=150")
    assert len(bits(laptop.home / "moved")) == 900
    assert not (laptop.home / "moved/set_aside").exists()

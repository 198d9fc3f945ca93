"""How fetched runs join those that a folder already has. The head is a folder here, read by the job's own code."""

import gzip
import json
import pickle

import pytest

import raytune_meta as rm
from raytune_meta.cluster import client, head_script
from raytune_meta.cluster.submit import Submission, fetch_runs, pack, unpack
from raytune_meta.spec import load_sweep
from raytune_meta.store.folder import Folder
from raytune_meta.sweep.reuse import Reuse
from tests.cluster.sweeps import bits, files, stored
from tests.support import SMALL, execute, write


class Head(client.Cluster):
    """A cluster that answers from a local folder."""

    def __init__(self, folder):
        self.folder, self.sent = folder, []

    def _ask(self, request):
        reply = head_script.pack(self.folder, request["known"], request["top_files"], most_bytes=1)  # a file a download
        self.sent += reply["runs"]
        return reply


@pytest.fixture
def head(tmp_path):
    for runs in (1, 3, 4):
        execute(SMALL, tmp_path / "head", f"runs={runs}")
    return Head(tmp_path / "head")


def test_fetched_runs_join_the_folders_own_and_none_is_lost_or_doubled(head, tmp_path):
    out = tmp_path / "out"
    execute(SMALL, out, "vary.alpha=[2.5, 3]", "runs=2")
    own = files(out)
    assert fetch_runs(head, "sweep", Folder(out)) == 16 - 4
    assert own.items() < files(out).items()
    assert len(bits(out)) == 16 + 4
    assert rm.load_results(out).summary.equals(rm.load_results(head.folder).summary)
    assert (out / "sweep.yaml").read_text() == (head.folder / "sweep.yaml").read_text()


def test_only_what_is_new_or_was_damaged_travels_again(head, tmp_path):
    folder = Folder(tmp_path / "out")
    assert fetch_runs(head, "sweep", folder) == 16
    assert (fetch_runs(head, "sweep", folder), head.sent) == (0, sorted(files(head.folder)))
    min(folder.runs.iterdir()).write_text("damaged")
    execute(SMALL, head.folder, "runs=5")
    fetch_runs(head, "sweep", folder)
    assert bits(folder.path) == bits(head.folder)


def test_a_run_that_succeeded_is_never_hidden_by_one_that_failed(tmp_path):
    write(tmp_path / "model.py", "import os\ndef cost(x):\n    return x[0] * float(os.environ['SCALE'])\n")
    problem = {"function": f"{tmp_path}/model.py:cost", "lower": 0, "upper": 1, "dim": 1}
    sweep = {"algorithm": "pso", "problem": problem, "budget": {"iterations": 2}, "runs": 2}
    for name, scale in (("good", "1"), ("bad", "none")):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("SCALE", scale)
            execute(sweep, tmp_path / name)
    assert fetch_runs(Head(tmp_path / "bad"), "sweep", Folder(tmp_path / "good")) == 0
    assert fetch_runs(Head(tmp_path / "good"), "sweep", Folder(tmp_path / "bad")) == 2
    assert list(rm.load_results(tmp_path / "bad").runs["status"]) == ["ok", "ok"]
    assert len(stored(tmp_path / "bad")) == 4


def test_a_damaged_file_on_the_head_is_named_and_the_rest_arrive(head, tmp_path, caplog):
    victim = min((head.folder / "runs").iterdir())
    victim.write_bytes(victim.read_bytes()[:200])
    assert fetch_runs(head, "sweep", Folder(tmp_path / "out")) == len(stored(tmp_path / "out")) >= 12
    assert victim.name in caplog.text


def test_results_of_a_newer_format_are_not_fetched(head, tmp_path):
    manifest = head.folder / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format_version": 99}))
    with pytest.raises(rm.InputError, match="results format 99"):
        fetch_runs(head, "sweep", Folder(tmp_path / "out"))
    assert not (tmp_path / "out").exists()


def test_a_packed_sweep_names_no_class_that_pythons_keep_in_different_places(tmp_path):
    sweep = load_sweep(SMALL)
    packed = pack(Submission(sweep, 3, Reuse()))
    assert b"pathlib" in pickle.dumps(sweep)
    assert b"pathlib" not in gzip.decompress(packed)
    back = unpack(packed)
    assert (back.sweep.info, back.sweep.surroundings, back.workers) == (sweep.info, sweep.surroundings, 3)

"""Whatever a user's code does, it costs at most its own run. On real Ray, among well-behaved runs."""

import shlex

import psutil
import pytest

from raytune_meta import SweepError
from tests.support import command, execute, stored, write

CODE = """
import ctypes, os, random, subprocess, sys, time
import numpy as np

def plain(objective, lower, upper, seed):
    while True:
        objective(np.random.uniform(lower, upper) * random.random())

def swallow(objective, x):
    try:
        objective(x)
    except:
        pass

def search(objective, lower, upper, seed, act="well"):
    if act == "raises":
        raise ValueError("no luck")
    if act == "prints":
        print("chatter"), os.write(1, b"chatter"), os.write(2, b"chatter")
    if act == "changes_arguments":
        objective(x := (lower + upper) / 2 + 1)
        x[:] = lower[:] = upper[:] = 0
        return
    while act == "catches_everything":
        try:
            plain(objective, lower, upper, seed)
        except:
            continue
    while act == "catches_twice":
        try:
            swallow(objective, upper)
        except BaseException:
            pass
    if act == "leaves_the_box":
        swallow(objective, upper + 1)
    if act == "hangs":
        with open("sleepers", "a") as file:
            print(subprocess.Popen(["sleep", "600"], start_new_session=True).pid, file=file)
        ctypes.PyDLL(None).sleep(600)  # holds the interpreter's lock
    if act == "exits":
        sys.exit(3)
    if act == "exits_hard":
        os._exit(7)
    if act == "crashes":
        ctypes.string_at(0)
    if act == "gives_up":
        return
    assert os.environ["HOME"] == open("home").read()
    plain(objective, lower, upper, seed)

def cost(x): return float(x @ x)
def nan(x): return np.nan
def sometimes_nan(x): return np.nan if x[0] > 0 else cost(x)
def boxed(x): return np.array([cost(x)])
def forgets(x): cost(x)
def vandal(x):
    value = cost(x)
    x[:] = 99
    return value
"""
ENDS = {
    "well": ("ok", ""),
    "prints": ("ok", ""),
    "changes_arguments": ("ok", ""),
    "catches_everything": ("ok", ""),
    "catches_twice": ("ok", ""),
    "raises": ("failed", "ValueError: no luck"),
    "leaves_the_box": ("failed", "outside the box"),
    "hangs": ("timeout", "time-out of 4 s"),
    "exits": ("failed", "sys.exit(3)"),
    "exits_hard": ("failed", "exit status 7"),
    "crashes": ("failed", "SIGSEGV"),
    "gives_up": ("failed", "without calling the objective"),
}
PROBLEM_ENDS = {"boxed": "", "vandal": "", "sometimes_nan": "", "nan": "NaN at every point", "forgets": "returned None"}


def is_alive(pid):
    return psutil.pid_exists(pid) and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE


@pytest.fixture
def folder(tmp_path, monkeypatch):
    write(tmp_path / "mine.py", CODE)
    (tmp_path / "home").write_text(str(tmp_path.home()))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_a_misbehaving_algorithm_costs_only_its_own_runs(folder):
    text = f"algorithm: mine.py:search\nproblem: sphere\nvary: {{act: [{', '.join(ENDS)}]}}\n"
    write(folder / "s.yaml", text + "budget: {evaluations: 20}\nruns: 2\ntimeout: 4")
    done = command("sweep", "s.yaml", "--workers", 2, cwd=folder)
    assert done.returncode == 1, done.stderr
    assert "chatter" not in done.stdout + done.stderr
    runs = stored(folder / "results/s").assign(act=lambda rows: rows["params"].str.extract(r': "(\w+)"'))
    runs = runs.set_index(["act", "run"]).sort_index()
    assert len(runs) == 2 * len(ENDS)
    for (act, _), row in runs.iterrows():
        assert (act, row["status"]) == (act, ENDS[act][0]), row["message"]
        assert ENDS[act][1] in row["message"]
    for act in ("prints", "catches_everything"):
        assert runs.loc[act, "best_value"].tolist() == runs.loc["well", "best_value"].tolist()
    assert runs.loc[("changes_arguments", 1), "best_x"].tolist() == [1.0] * 30
    assert not any(is_alive(int(pid)) for pid in (folder / "sleepers").read_text().split())

    assert "14 of 24 runs failed" in done.stderr
    assert 'mine.py", line 16, in search' in done.stderr
    replay = shlex.split(done.stderr.partition("Replay it with:\n")[2].splitlines()[0])
    replayed = command(*replay[3:], cwd=folder)
    assert (replayed.returncode, "ValueError: no luck" in replayed.stderr) == (1, True)


def test_a_misbehaving_problem_costs_only_its_own_runs(folder):
    problems = [{"function": f"mine.py:{name}", "lower": -1, "upper": 1, "dim": 2} for name in PROBLEM_ENDS]
    sweep = {"algorithms": ["de", "mine.py:plain"], "problems": problems, "budget": {"evaluations": 60}, "runs": 3}
    runs = execute(sweep, folder / "out", workers=2).runs
    assert len(runs) == 30
    for row in runs.itertuples():
        assert (row.status == "ok") == (not PROBLEM_ENDS[row.problem])
        assert PROBLEM_ENDS[row.problem] in row.message
        assert row.status != "ok" or row.best_value == row.best_x @ row.best_x


def test_a_sweep_whose_first_runs_all_fail_alike_stops_early(folder):
    sweep = {"algorithm": "mine.py:search", "problem": "sphere", "fixed": {"act": "raises"}, "runs": 500}
    with pytest.raises(SweepError, match=r"(?s)stopped early.*no luck"):
        execute(sweep, folder / "out", workers=2)
    assert len(stored(folder / "out")) == 12


def test_one_broken_configuration_does_not_stop_the_rest(folder):
    sweep = {"algorithm": "mine.py:search", "problem": "sphere", "vary": {"act": ["raises", "well"]}}
    runs = execute(sweep, folder / "out", "budget.evaluations=5").runs
    assert runs["status"].value_counts().to_dict() == {"ok": 30, "failed": 30}


def test_failed_runs_are_tried_again_only_on_request(folder):
    sweep = {"algorithm": "mine.py:search", "problem": "sphere", "budget": {"evaluations": 5}, "runs": 3}
    (folder / "home").rename(folder / "away")
    execute(sweep, folder / "out")
    (folder / "away").rename(folder / "home")
    assert set(execute(sweep, folder / "out").runs["status"]) == {"failed"}
    assert execute(sweep, folder / "out", retry_failed=True).runs["status"].tolist() == ["ok"] * 3
    assert len(stored(folder / "out")) == 6


def test_a_commands_time_out_ends_its_children(folder):
    script = 'if [ "$0" = hang ]; then sleep 600 & echo $! > sleeper; wait; fi; echo 1.5'
    sweep = {"algorithm": {"command": ["sh", "-c", script, "{act}"]}, "vary": {"act": ["hang", "go"]}, "timeout": 2}
    runs = execute(sweep | {"runs": 1}, folder / "out", workers=1).runs
    assert (runs["status"].tolist(), runs["best_value"][1]) == (["timeout", "ok"], 1.5)
    assert not is_alive(int((folder / "sleeper").read_text()))

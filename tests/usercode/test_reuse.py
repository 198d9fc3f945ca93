"""Stored runs of a user's code are reused when it does the same, and never otherwise."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

import raytune_meta as rm
from tests.support import ROOT, execute, here_and_on_ray, stored, write

PLAIN = "def cost(x):\n    return 1.0\n"
PROBLEM = {"function": "model.py:cost", "lower": 0, "upper": 1, "dim": 1}
SWEEP = {"algorithm": "random_search", "problem": PROBLEM, "budget": {"evaluations": 2}, "runs": 2}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def unchecked(monkeypatch):
    """As if every run were costly, so that only the watching of files can notice a change."""
    monkeypatch.setattr("raytune_meta.sweep.spot_check._CHEAP_SECONDS", -1)


def values(sweep=SWEEP, *assignments, **options):
    return set(execute(sweep, "out", *assignments, **options).runs["best_value"])


def program(path, text):
    write(path, f"#!/bin/sh\n{text}\n").chmod(0o755)


def of_command(*arguments, **keys):
    return {"algorithm": {"command": list(arguments)}, "problem": "a", "runs": 2} | keys


# The source of `cost`, the file that holds its value, and that file's text.
SOURCES = {
    "path": (
        "import sys; sys.path.append('src')\nfrom level import K\ndef cost(x): return K",
        "src/level.py",
        "K = {}",
    ),
    "lazy": ("import importlib\ndef cost(x): return importlib.import_module('lazy').K", "lazy.py", "K = {}"),
    "at import": ("import numpy as np\nK = np.loadtxt('a.txt')\ndef cost(x): return K", "a.txt", "{}"),
    "in a run": ("from pathlib import Path\ndef cost(x): return int(Path('b.txt').read_text())", "b.txt", "{}"),
    "program": ("import subprocess as s\ndef cost(x): return int(s.check_output(['sh', 'c.sh']))", "c.sh", "echo {}"),
    "by name": ("def f1(): return {}\ndef cost(x): return globals()['f' + '1']()", None, None),
    "helper": ("def inner(): return {}\ndef outer(): return inner()\ndef cost(x): return outer()", None, None),
}


@here_and_on_ray
def test_a_change_in_anything_that_the_code_used_reruns_it_and_is_named(here, unchecked, caplog, workers):
    problems = [PROBLEM | {"function": f"m{at}.py:cost", "label": name} for at, name in enumerate(SOURCES)]
    for level, rows in ((1, 14), (2, 28), (1, 28)):
        for at, (source, file, text) in enumerate(SOURCES.values()):
            write(here / f"m{at}.py", source.format(level))
            if file:
                write(here / file, text.format(level))
        assert values(SWEEP | {"problem": problems}, workers=workers) == {level}
        assert len(stored("out")) == rows
    assert "because src/level.py changed, lazy.py changed, a.txt changed and" in caplog.text


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_a_rebuilt_library_is_never_taken_for_the_one_that_is_loaded(here, unchecked):
    def build(level):
        write(here / "k.c", f"int k(void) {{ return {level}; }}")
        subprocess.run(["cc", "-shared", "-o", "k.so", "k.c"], check=True)

    write(here / "model.py", "import ctypes\nK = ctypes.CDLL('./k.so').k()\ndef cost(x): return K")
    build(1)
    assert values() == {1}
    build(2)
    with pytest.raises(rm.SweepError, match=r"k\.so changed .* since this process loaded it"):
        values()
    assert values(SWEEP | {"timeout": 60}) == {2}  # in a new process


@pytest.mark.parametrize(
    "edited",
    [
        "# Why.\ndef cost(x):  # how\n\n    return (1.0)\n",
        '"""A model."""\ndef cost(x):\n    """Its cost."""\n    return 1.0\n',
        PLAIN.replace("\n", "\r\n"),
        PLAIN + "def plot(x):\n    return cost(x)\n",
    ],
)
def test_an_edit_that_cannot_change_a_result_reruns_nothing(here, caplog, edited):
    write(here / "model.py", PLAIN)
    write(here / "data/table.txt", "1")
    values(SWEEP | {"files": "data"})
    (here / "model.py").write_bytes(edited.encode())
    write(here / "data/.DS_Store", "")
    runs = execute(SWEEP | {"files": "data"}, "out", "problem.optimum=0.25", "algorithm.label=mine").runs
    assert (runs["error"].tolist(), len(stored("out")), caplog.text) == ([0.75, 0.75], 2, "")


def test_the_folders_own_sweep_file_and_a_moved_project_rerun_nothing(here):
    write(here / "project/model.py", "def cost(x): return int(open('level').read())")
    write(here / "project/level", "7")
    write(here / "level", "1000")
    text = "algorithm: de\nproblem: {function: model.py:cost, lower: 0, upper: 1}\nbudget: {evaluations: 1}\nruns: 1"
    assert values(write(here / "project/s.yaml", text + "\nfiles: [level]")) == {7}
    assert values("out/sweep.yaml") == {7}
    assert values((here / "project").rename(here / "moved") / "s.yaml") == {7}
    assert (len(stored("out")), os.getcwd()) == (1, str(here))  # noqa: PTH109


def test_a_linked_folder_under_files_is_watched(here, unchecked):
    write(here / "model.py", PLAIN)
    (here / "data").mkdir()
    (here / "data/link").symlink_to(here / "elsewhere")
    (here / "data/circle").symlink_to(here / "data")
    for rows in (2, 4):
        write(here / "elsewhere/table", f"{rows}")
        values(SWEEP | {"files": "data"})
        assert len(stored("out")) == rows


@here_and_on_ray
def test_the_spot_check_catches_what_no_file_shows(here, caplog, monkeypatch, workers):
    source = """
        import os
        def cost(x): return float(os.environ["LEVEL"])
        def probe(objective, lower, upper, seed): objective([float(os.environ["LEVEL"])])
    """
    write(here / "model.py", source)
    sweep = SWEEP | {
        "algorithm": ["random_search", "model.py:probe"],
        "problem": [PROBLEM | {"upper": 9}, {"name": "sphere", "dim": 1}],
    }
    for level, rows in ((2, 8), (2, 8), (3, 14), (3, 14)):
        monkeypatch.setenv("LEVEL", str(level))
        runs = execute(sweep, "out", workers=workers).runs.set_index(["algorithm", "problem"])["best_value"]
        assert (set(runs[:, "cost"]), set(runs["probe"]["sphere"]), len(stored("out"))) == ({level}, {level**2}, rows)
    assert len(caplog.messages) == 1
    assert "a spot check found that cost and probe" in caplog.text


def test_a_costly_run_is_never_replayed_and_a_line_says_what_is_watched(here, caplog):
    program(here / "slow", "echo >> calls; sleep 0.3; echo 1")
    for _ in range(2):
        values(of_command("./slow", runs=1))
    assert (here / "calls").read_text() == "\n"
    assert "slow are reused without a spot check" in caplog.text
    assert "Watched for changes: slow." in caplog.text


def test_rerun_redoes_everything_and_keep_stored_nothing(here, cli):
    write(here / "model.py", PLAIN)
    write(here / "s.yaml", str(SWEEP | {"problem": [PROBLEM, "sphere"]}))
    values("s.yaml")
    write(here / "model.py", "def cost(x):\n    return 0.5 + 0.5\n")
    assert "; 0 to do" in cli("sweep", "s.yaml", "--out", "out", "--dry-run", "--keep-stored").out
    for options, rows in (({"keep_stored": True}, 4), ({}, 4), ({"rerun": True}, 8), ({}, 8)):
        latest = execute("s.yaml", "out", **options).runs
        assert len(stored("out")) == rows
    assert set(latest["seconds"]) == set(stored("out")["seconds"][4:])
    assert cli("sweep", "s.yaml", "--rerun", "--keep-stored").status == 2


class Counting:
    def __init__(self):
        self.calls, self.history, self.level = 0, [], 1

    def cost(self, x):
        self.calls += 1
        self.history.append(x)
        return self.level


@here_and_on_ray
def test_a_call_counter_reruns_nothing_but_the_rest_of_its_object_still_counts(monkeypatch, workers):
    model = Counting()
    sweep = SWEEP | {"problem": PROBLEM | {"function": model.cost}}
    values(sweep, workers=workers)
    monkeypatch.setattr("raytune_meta.sweep.spot_check._CHEAP_SECONDS", -1)
    model.cost(np.zeros(1))
    assert (values(sweep), len(stored("out"))) == ({1}, 2)
    model.level = 5
    assert values(sweep) == {5}


def test_an_object_that_cannot_be_described_never_matches(unchecked, caplog):
    for level in (1, 2):
        hidden = (each for each in [level] * 99)
        assert values(SWEEP | {"problem": PROBLEM | {"function": lambda x, hidden=hidden: next(hidden)}}) == {level}
    assert "cannot be compared" in caplog.text


def test_code_that_does_not_repeat_is_a_caveat_and_is_not_rerun(here):
    source = """
        import numpy as np
        rng = np.random.default_rng(0)
        def cost(x): return np.random.random()
        def own(objective, lower, upper, seed): objective(rng.uniform(lower, upper))
    """
    write(here / "model.py", source)
    sweep = SWEEP | {"algorithm": ["random_search", "model.py:own"], "problem": [PROBLEM, "sphere"]}
    for _ in range(2):
        execute(sweep, "out")
        findings = " ".join(rm.load_results("out").findings)
        assert "The value of cost differs between evaluations" in findings
        assert "A run of own on cost and sphere did not repeat" in findings
        assert "A run of random_search" not in findings
    assert len(stored("out")) == 8


COMMANDS = {
    "on the path": (["solve"], "bin/solve", "#!/bin/sh\necho {}"),
    "by module": ([sys.executable, "-BSm", "solver"], "solver.py", "print({})"),
    "built path": (["cat", "instances/{problem}.txt"], "instances/a.txt", "{}"),
    "folder": (["sh", "-c", "cat $0/level", "{problem}"], "a/level", "{}"),
}


@pytest.mark.parametrize("case", COMMANDS)
def test_what_a_command_resolves_to_is_watched(here, unchecked, monkeypatch, case):
    monkeypatch.setenv("PATH", f"{here / 'bin'}{os.pathsep}{os.environ['PATH']}")
    arguments, file, text = COMMANDS[case]
    for level, rows in ((1, 2), (1, 2), (2, 4)):
        write(here / file, text.format(level)).chmod(0o755)
        assert (values(of_command(*arguments)), len(stored("out"))) == ({level}, rows)


def test_a_wrapper_whose_program_changes_is_caught_by_the_replay(here):
    program(here / "wrapper", "./inner")
    for level in (1, 2):
        program(here / "inner", f"echo {level}")
        assert values(of_command("./wrapper")) == {level}


@pytest.mark.parametrize("exists", [False, True])
def test_a_programs_output_files_rerun_nothing(here, exists):
    program(here / "solver", 'echo >> calls; date +%N > "$2"; date +%N > data/log; echo 5')
    write(here / "data/input", "")
    for name in ("solution.txt", "data/log") * exists:
        write(here / name, "old")
    for _ in range(2):
        assert not execute(of_command("./solver", "-o", "solution.txt", files="data"), "out")._data.caveats
    assert (here / "calls").read_text() == "\n\n"


@here_and_on_ray
def test_a_program_rebuilt_during_a_sweep_stops_it_and_none_of_its_runs_is_stored(here, workers):
    program(here / "new", "echo 100")
    program(here / "solver", "echo >> calls; [ $(wc -l < calls) = 3 ] && mv new solver; echo 1")
    with pytest.raises(rm.SweepError, match="solver changed while the sweep was running"):
        values(of_command("./solver", runs=9), workers=workers)
    assert set(stored("out")["best_value"]) == {1}


def test_python_source_edited_during_a_sweep_does_not_reach_it(here):
    write(here / "late.py", "K = 1")
    write(
        here / "model.py", "def cost(x):\n    open('late.py', 'w').write('K = 2')\n    import late\n    return late.K"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("raytune_meta.usercode.watch._HANDLERS", {})  # as if an editor had written it
        assert values() == {1}


def test_a_higher_timeout_retries_and_a_lower_one_is_a_caveat():
    sweep = of_command("sh", "-c", "sleep 0.4; echo 1", runs=1)
    for timeout, status, rows in ((0.1, "timeout", 1), (0.1, "timeout", 1), (60, "ok", 2)):
        assert (execute(sweep | {"timeout": timeout}, "out").runs["status"][0], len(stored("out"))) == (status, rows)
    assert "took longer than the present `timeout`" in execute(sweep | {"timeout": 0.1}, "out").findings[0]


def test_an_unlisted_input_that_changes_during_a_sweep_stays_a_caveat_until_a_rerun(here):
    write(here / "model.py", "def cost(x): return int(open('level').read())")
    write(here / "level", "1")
    first = execute(SWEEP, "out", progress=lambda done, planned: write(here / "level", "2"))
    assert set(first.runs["best_value"]) == {1, 2}
    assert "level changed during the sweep" in execute(SWEEP, "out", keep_stored=True).findings[0]
    again = execute(SWEEP, "out", rerun=True)
    assert (set(again.runs["best_value"]), again._data.caveats) == ({2}, ())


def test_a_script_can_widen_its_sweep_although_warnings_and_numba_read_its_source(here):
    script = """
        import warnings, numba
        from tests.support import execute
        @numba.njit(cache=True)
        def compiled(x):
            return x[0]
        def cost(x):
            warnings.warn("careful")
            return compiled(x)
        execute(SWEEP | {"problem": PROBLEM | {"function": cost}, "runs": RUNS}, "out")
    """
    for runs in (2, 3):
        write(
            here / "script.py",
            script.replace("SWEEP", str(SWEEP)).replace("PROBLEM", str(PROBLEM)).replace("RUNS", str(runs)),
        )
        subprocess.run([sys.executable, "script.py"], env=os.environ | {"PYTHONPATH": str(ROOT)}, check=True)
        assert len(stored("out")) == runs

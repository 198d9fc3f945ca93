"""A user's code reaches the workers, and an edit reruns just what it affects."""

import pickle
import shutil
import subprocess
import sys

import pytest

from raytune_meta import InputError
from raytune_meta.usercode.bundle import Bundle
from raytune_meta.usercode.functions import from_callable, from_reference
from tests.support import execute, stored, write

SWEEP = """
algorithm: pso
problems:
  - {function: models/first.py:cost, lower: 0, upper: 0, dim: 1, label: first}
  - {function: other/second.py:cost, lower: 0, upper: 0, dim: 1, label: second}
budget: {evaluations: 2}
runs: 2
"""


@pytest.fixture
def project(tmp_path):
    write(tmp_path / "models/first.py", "def cost(x):\n    import utils\n    return utils.LEVEL")
    write(tmp_path / "models/utils.py", "from constants.levels import LEVEL")
    write(tmp_path / "models/constants/levels.py", "LEVEL = 1")
    write(tmp_path / "other/second.py", "import utils\ndef cost(x): return utils.LEVEL")
    write(tmp_path / "other/utils.py", "LEVEL = 7")
    write(tmp_path / "s.yaml", SWEEP)
    return tmp_path


def test_an_edit_to_a_sibling_reruns_only_what_imports_it(project):
    assert execute(project / "s.yaml", project / "out", workers=2).runs["best_value"].tolist() == [1, 1, 7, 7]
    write(project / "models/unrelated.py", "LEVEL = 5")
    execute(project / "s.yaml", project / "out")
    assert len(stored(project / "out")) == 4
    write(project / "models/constants/levels.py", "LEVEL = 2")
    assert execute(project / "s.yaml", project / "out").runs["best_value"].tolist() == [2, 2, 7, 7]
    assert len(stored(project / "out")) == 6
    assert "utils" not in sys.modules


@pytest.mark.parametrize("reference", ["pack/model.py:cost", "pack.model:cost"])
def test_a_function_works_where_its_files_do_not_exist(tmp_path, reference):
    source = "from pathlib import Path\ndef cost(x): return int(Path(__file__).with_name('data').read_text())"
    write(tmp_path / "home/pack/model.py", source)
    files = Bundle.of(tmp_path / "home", [write(tmp_path / "home/pack/data", "42")])
    sent = pickle.dumps(from_reference(reference, tmp_path / "home", files))
    shutil.rmtree(tmp_path / "home")
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).load()(0))"
    assert subprocess.check_output([sys.executable, "-c", script], input=sent) == b"42\n"


@pytest.mark.system
def test_a_scripts_own_callables_run_on_ray_and_are_recognised_next_time(tmp_path):
    write(tmp_path / "sibling.py", "def offset(): return 3.0")
    script = """
        import functools, sys
        import numpy as np
        import raytune_meta as rm
        import sibling
        WEIGHTS, NAMES = np.arange(2.0), {"a", "b", "c"}
        class Model:
            def __call__(self, x, scale):
                return scale * sibling.offset() + WEIGHTS @ x + len(NAMES)
        def centre(objective, lower, upper, seed):
            objective((lower + upper) / 2)
        problem = {"function": functools.partial(Model(), scale=2), "lower": 0, "upper": 2, "dim": 2}
        results = rm.run_sweep({"algorithm": centre, "problem": problem, "runs": 2}, "out", int(sys.argv[1]))
        print(results.runs.best_value[0])
    """

    def run(workers):
        output = subprocess.check_output([sys.executable, "script.py", workers], cwd=tmp_path, text=True)
        return float(output), len(stored(tmp_path / "out"))

    write(tmp_path / "script.py", script)
    assert run("1") == (10, 2)
    write(tmp_path / "script.py", "        # moved down a line" + script)
    assert run("0") == (10, 2)
    write(tmp_path / "sibling.py", "def offset(): return 4.25")
    assert run("0") == (12.5, 4)


def test_what_cannot_travel_is_refused_with_the_reason(tmp_path):
    with (tmp_path / "log").open("w") as log, pytest.raises(InputError, match="workers=0"):
        pickle.dumps(from_callable(lambda x: log.write("x")))

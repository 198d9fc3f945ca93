"""A user's code lives in a sweep as it does outside one."""

import subprocess
import sys

import pytest

import raytune_meta as rm
from raytune_meta.store.folder import Folder
from tests.support import execute, here_and_on_ray, write

MODEL = """
import multiprocessing, random
import numpy as np
from numba import njit

@njit(cache=True)
def compiled(x):
    return x.sum() + 7

def square(value):
    return value * value

def pooled(x):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(square, [3])

@njit
def draw():
    return np.random.random() * random.random()

def walk(objective, lower, upper, seed):
    objective(lower + draw())
"""


def problem(name):
    return {"function": name, "lower": 0, "upper": 0, "dim": 1}


@here_and_on_ray
def test_other_processes_and_numbas_cache_find_the_module_by_its_name(tmp_path, workers):
    write(tmp_path / "model.py", MODEL)
    problems = [problem("model.py:compiled"), problem("model.py:pooled")]
    sweep = {"algorithm": "de", "problems": problems, "budget": {"evaluations": 1}, "runs": 1, "base": tmp_path}
    assert execute(sweep, tmp_path / "out", workers=workers).runs["best_value"].tolist() == [7, 9]
    assert "model" not in sys.modules
    script = "import model, numpy; print(model.compiled(numpy.ones(2)))"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path) == b"9.0\n"


def test_numbas_generators_are_seeded(tmp_path):
    write(tmp_path / "model.py", MODEL)
    sweep = {"algorithm": "model.py:walk", "problem": "sphere", "runs": 3, "base": tmp_path}
    here, on_ray = (execute(sweep, tmp_path / str(n), workers=n).runs["best_value"].tolist() for n in (0, 1))
    assert (here, len(set(here))) == (on_ray, 3)


def test_a_file_does_not_hide_a_module_of_pythons_own(tmp_path):
    write(tmp_path / "random.py", "import random\ndef cost(x): return random.randint(4, 4)")
    sweep = {"algorithm": "de", "problem": problem("random.py:cost"), "budget": {"evaluations": 1}, "base": tmp_path}
    assert set(execute(sweep, tmp_path / "out").runs["best_value"]) == {4}


def test_a_script_that_names_itself_is_told_to_add_the_guard(tmp_path):
    sweep = {"algorithm": "de", "problem": problem("mine.py:cost"), "base": str(tmp_path)}
    write(tmp_path / "mine.py", f"import raytune_meta as rm\ndef cost(x): return 0\nrm.run_sweep({sweep})")
    with pytest.raises(rm.InputError, match='if __name__ == "__main__"'):
        rm.run_sweep(sweep, tmp_path / "out", 0)


def test_a_process_that_has_run_out_of_memory_is_replaced(tmp_path):
    source = "KEPT = []\ndef cost(x):\n    KEPT.append(x)\n    return len(bytes(2**62 * (len(KEPT) > 2)))"
    write(tmp_path / "leak.py", source)
    sweep = {"algorithm": "de", "problem": problem("leak.py:cost"), "budget": {"evaluations": 1}, "base": tmp_path}
    assert execute(sweep | {"runs": 4, "timeout": 60}, tmp_path / "out").runs["status"].tolist() == ["ok"] * 4


def test_a_file_in_a_package_imports_both_from_that_package_and_from_beside_it(tmp_path):
    write(tmp_path / "pack/__init__.py", "")
    write(tmp_path / "pack/tens.py", "K = 20")
    write(tmp_path / "pack/ones.py", "K = 3")
    write(tmp_path / "pack/model.py", "import ones\nfrom pack import tens\ndef cost(x): return tens.K + ones.K")
    sweep = {"algorithm": "de", "problem": problem("pack/model.py:cost"), "budget": {"evaluations": 1}}
    assert set(execute(sweep | {"base": tmp_path}, tmp_path / "out").runs["best_value"]) == {23}


def test_a_package_installed_into_a_folder_is_a_library_and_a_file_beside_it_is_not(tmp_path, monkeypatch):
    write(tmp_path / "vendor/tool-1.dist-info/RECORD", "tool/__init__.py,,")
    write(tmp_path / "vendor/tool/__init__.py", "K = 1")
    write(tmp_path / "vendor/mine.py", "K = 2")
    write(tmp_path / "model.py", "def cost(x):\n    import tool, mine\n    return tool.K + mine.K")
    monkeypatch.syspath_prepend(tmp_path / "vendor")
    sweep = {"algorithm": "de", "problem": problem("model.py:cost"), "budget": {"evaluations": 1}, "base": tmp_path}
    assert set(execute(sweep, tmp_path / "out").runs["best_value"]) == {3}
    assert list(Folder(tmp_path / "out").read_code_record().versions[-1].reads) == ["file:vendor/mine.py"]

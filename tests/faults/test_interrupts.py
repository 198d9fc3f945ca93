"""Ctrl-C, at the moments at which it is most easily lost or turned into something else."""

import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

from tests.cluster.hosts import PATIENCE, wait_until
from tests.cluster.sweeps import bits, stored, write_sweep
from tests.support import ROOT, execute, write

MAIN = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
def press(number=signal.SIGINT):
    os.kill(os.getpid(), number)
def on(event, when, number=signal.SIGINT):
    sys.addaudithook(lambda name, details: name == event and when(*map(str, details[:2])) and press(number))
{trap}
from raytune_meta.cli import main
sys.exit(main())
"""
COMPILING = """
from numba.core import codegen
compiled = codegen.CPUCodeLibrary._object_compiled_hook  # a callback from C, where an exception is only printed
codegen.CPUCodeLibrary._object_compiled_hook = staticmethod(lambda *details: (press(), compiled(*details))[1])
os.environ["RAYTUNE_META_CACHE"] = "cold"
"""
MOMENTS = {
    "reading its arguments": ("on('import', lambda name, _: name == 'argparse')", False),
    "importing compiled code": ("on('import', lambda name, _: name.endswith('_multiarray_umath'))", False),
    "compiling": (COMPILING, False),
    "storing runs": ("on('os.rename', lambda _, target: '/runs/' in target)", True),
    "writing tables, by SIGTERM": ("on('os.rename', lambda _, target: '/tables/' in target, signal.SIGTERM)", True),
}


def start(trap, *arguments, cwd):
    words = [sys.executable, "-c", MAIN.format(trap=trap), *arguments, "--workers", "0"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.Popen(words, cwd=cwd, env=environment, stderr=subprocess.PIPE, text=True)


@pytest.mark.parametrize("moment", MOMENTS)
def test_an_interrupt_is_clean_and_the_sweep_goes_on_to_the_same_bits(moment, tmp_path):
    trap, has_runs = MOMENTS[moment]
    sweep, out = tmp_path / write_sweep(tmp_path, runs=4), tmp_path / "results/study"
    process = start(trap, "sweep", sweep.name, cwd=tmp_path)
    said = process.communicate(timeout=PATIENCE)[1]
    assert (process.returncode, "Traceback" in said, "Interrupted." in said) == (130, False, True), said
    assert ("run the same command to go on" in said) == (moment != "reading its arguments")
    assert bool(len(stored(out))) == has_runs
    execute(sweep, out)
    execute(sweep, tmp_path / "undisturbed")
    assert bits(out) == bits(tmp_path / "undisturbed")


def test_an_interrupt_stores_the_runs_in_hand_and_ends_the_users_command(tmp_path):
    write(tmp_path / "solver.sh", 'if [ -e "once" ]; then echo $$ > pid; exec sleep 999; fi; touch once; echo 1\n')
    write(tmp_path / "s.yaml", json.dumps({"algorithm": {"command": ["sh", "solver.sh", "{seed}"]}, "runs": 2}))
    process = start(
        "import raytune_meta.store.runs as r; r._SHORTEST_WAIT = r._LONGEST_WAIT = 999", "sweep", "s.yaml", cwd=tmp_path
    )
    pid = tmp_path / "pid"
    solver = psutil.Process(int(wait_until(lambda: pid.exists() and pid.read_text(), "the second run")))
    assert len(stored(tmp_path / "results/s")) == 0
    process.send_signal(signal.SIGTERM)
    process.communicate(timeout=PATIENCE)
    assert (process.returncode, len(stored(tmp_path / "results/s"))) == (130, 1)
    wait_until(lambda: not solver.is_running() or solver.status() == psutil.STATUS_ZOMBIE, "its end", seconds=20)


def test_a_fork_that_users_code_terminates_does_not_store_the_runs_in_hand_again(tmp_path):
    write(
        tmp_path / "pooled.py",
        """
        import os, signal

        def optimize(objective, lower, upper, seed):
            objective(lower)
            if (child := os.fork()) == 0:
                signal.raise_signal(signal.SIGTERM)
            os.waitpid(child, 0)
        """,
    )
    write(tmp_path / "s.yaml", json.dumps({"algorithm": "pooled.py:optimize", "problem": "sphere", "runs": 3}))
    process = start("on('os.rename', lambda _, target: '/tables/' in target)", "sweep", "s.yaml", cwd=tmp_path)
    assert process.communicate(timeout=PATIENCE)[1].count("Interrupted") == 1
    assert len(bits(tmp_path / "results/s")) == 3


def test_in_a_notebook_an_interrupt_that_comes_out_as_another_error_is_not_a_failed_run(tmp_path):
    def cost(x):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt as interrupt:  # as a call into compiled code does
            raise SystemError("returned a result with an exception set") from interrupt

    sweep = {"algorithm": "pso", "problem": {"function": cost, "lower": 0, "upper": 1, "dim": 2}, "runs": 2}
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            execute(sweep, tmp_path / "out")
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
    assert len(stored(tmp_path / "out")) == 0

"""Small things that many tests need."""

import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from raytune_meta.spec import load_sweep
from raytune_meta.sweep import driver
from raytune_meta.sweep.reuse import Reuse

ROOT = Path(__file__).parents[1]
SMALL = {
    "algorithm": "csa",
    "problems": ["sphere", "quartic"],
    "dim": 3,
    "vary": {"alpha": [2.5, 4.0]},
    "budget": {"iterations": 20},
    "runs": 4,
}
here_and_on_ray = pytest.mark.parametrize("workers", [0, pytest.param(1, marks=pytest.mark.system)])


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def execute(sweep, out, *assignments, workers=0, progress=None, **reuse):
    """A sweep without the drawing of its report."""
    return driver.execute(load_sweep(sweep, assignments), out, workers, None, reuse=Reuse(**reuse), progress=progress)


def stored(out):
    import pyarrow.dataset

    return pyarrow.dataset.dataset(Path(out) / "runs").to_table().to_pandas()


def command(*arguments, cwd, timeout=400):
    """The real command line, in a process of its own."""
    words = [sys.executable, "-m", "raytune_meta", *map(str, arguments)]
    return subprocess.run(words, cwd=cwd, capture_output=True, text=True, timeout=timeout, check=False)

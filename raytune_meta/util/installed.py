"""Notices a NumPy that another package has downgraded, before an import fails on it with a traceback."""

from raytune_meta.errors import SweepError


def check_numpy() -> None:
    import numpy

    if int(numpy.__version__.partition(".")[0]) < 2:
        raise SweepError(
            f"NumPy {numpy.__version__} is installed, and raytune_meta needs 2.0 or later. Another package has "
            'probably downgraded it, as mealpy 3.0.3 does.\nRun `pip install "numpy>=2"`, adding `mealpy==3.0.2` if '
            "you use mealpy."
        )

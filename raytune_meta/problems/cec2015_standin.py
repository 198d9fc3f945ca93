"""The functions of CEC 2015 on the packaged shifts and matrices of CEC 2014 and 2017."""

from raytune_meta.problems.base import Definition
from raytune_meta.problems.cec2015 import RECIPES
from raytune_meta.problems.cec_data import packaged_folder
from raytune_meta.problems.cec_recipes import cec_function

REVISION = 1
_FILE_NUMBERS = (1, 2, 5, 9, 11, 17, 19, 21, 21, 29, 22, 23, 30, 24, 25)
_NOTE = "A stand-in: the CEC 2015 function on other shifts and rotations, not comparable with published results."


def _member(n: int) -> Definition:
    year = 2014 if n <= 8 else 2017  # the compositions of 2014 have a local optimum at the origin
    return cec_function(
        f"cec2015_standin.f{n}",
        RECIPES[n],
        100.0 * n,
        (10, 30, 50, 100),
        lambda _: packaged_folder(year),
        _FILE_NUMBERS[n - 1],
        note=lambda _: _NOTE,
    )


MEMBERS = tuple(map(_member, RECIPES))

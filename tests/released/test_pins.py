"""A built-in's results change only with its REVISION, and its run keys only then."""

import json

import pytest

from raytune_meta.algorithms import ALGORITHMS
from tests.released import pins

PINS = json.loads(pins.FILE.read_text())
RAISE = "Its results have changed. If they should, raise REVISION in its file and run `python -m tests.released.pins`."


@pytest.mark.parametrize("name", [*ALGORITHMS, *pins.PROBLEMS])
def test_results_are_those_of_the_revision(name):
    results, pinned = (
        (pins.algorithm_results if name in ALGORITHMS else pins.problem_results)(name),
        PINS[name]["results"],
    )
    assert results == (pinned if isinstance(pinned, str) else pytest.approx(pinned, rel=1e-10)), RAISE


def test_run_keys_are_those_of_the_revision():
    """They also move if a parameter is added without a `neutral` value, or a default is changed."""
    keys = pins.run_keys()
    found = {name: [keys[label] for label in (name, f"{name}_shifted") if label in keys] for name in PINS}
    assert found == {name: pin["keys"] for name, pin in PINS.items()}

import numpy as np
import pytest

from raytune_meta.problems import find_definition
from tests.problems.points import PACKAGED, problem_named, sample

SPHERE = [-52.0494811, 29.4614879, 59.7691507]


def test_every_shifted_minimiser_is_off_centre_and_off_the_walls_in_every_coordinate():
    for entry in PACKAGED:
        if not entry.constrained and (problem := problem_named(entry.name, shift=True)).minimizer is not None:
            distance = abs(2 * (problem.minimizer - problem.lower) / (problem.upper - problem.lower) - 1)
            assert np.all((distance >= 0.2) & (distance <= 0.8)), entry.name


def test_a_shift_translates_the_landscape_and_keeps_the_box():
    plain, moved = problem_named("rosenbrock", 5), problem_named("rosenbrock", 5, shift=True)
    points = sample(plain)
    assert moved(points) == pytest.approx(plain(points - moved.minimizer + 1), rel=1e-12)
    assert np.array_equal([moved.lower, moved.upper], [plain.lower, plain.upper])


def test_the_shift_is_fixed_for_good_and_a_larger_dimension_extends_it():
    assert problem_named("sphere", 3, shift=True).minimizer == pytest.approx(SPHERE)
    assert problem_named("sphere", 50, shift=True).minimizer[:3] == pytest.approx(SPHERE)


@pytest.mark.parametrize(
    "name", [entry.name for entry in PACKAGED if entry.dims in (None, (2,)) and not entry.constrained]
)
def test_no_point_of_the_shifted_plane_is_below_the_optimum(name):
    problem = problem_named(name, max(2, find_definition(name).min_dim), shift=True)
    points = np.random.default_rng(0).uniform(problem.lower, problem.upper, (10_000, problem.dim))
    assert problem(points).min() >= problem.optimum - 1e-12

"""The compiled functions beside their formulas in plain NumPy, or SciPy's where it has one."""

import numpy as np
import pytest
from numpy import cos, exp, pi, sin, sqrt
from scipy.optimize import rosen

from raytune_meta.problems import find_definition, suite_members
from tests.problems.points import noiseless, problem_named, sample


def index(x):
    return np.arange(1, len(x) + 1)


def u(x, a):
    return 100 * np.sum(np.maximum(abs(x) - a, 0) ** 4)


def penalized_1(x):
    y = 1 + (x + 1) / 4
    middle = np.sum((y[:-1] - 1) ** 2 * (1 + 10 * sin(pi * y[1:]) ** 2))
    return pi / len(x) * (10 * sin(pi * y[0]) ** 2 + middle + (y[-1] - 1) ** 2) + u(x, 10)


def penalized_2(x):
    middle = np.sum((x[:-1] - 1) ** 2 * (1 + sin(3 * pi * x[1:]) ** 2))
    return 0.1 * (sin(3 * pi * x[0]) ** 2 + middle + (x[-1] - 1) ** 2 * (1 + sin(2 * pi * x[-1]) ** 2)) + u(x, 5)


def foxholes(a, b):
    grid = [-32, -16, 0, 16, 32]
    return 1 / (1 / 500 + np.sum(1 / (np.arange(1, 26) + (a - np.tile(grid, 5)) ** 6 + (b - np.repeat(grid, 5)) ** 6)))


def schaffer(a, b):
    return 0.5 + (sin(np.hypot(a, b)) ** 2 - 0.5) / (1 + 0.001 * (a**2 + b**2)) ** 2


def egg(a, b):
    return -(b + 47) * sin(sqrt(abs(b + a / 2 + 47))) - a * sin(sqrt(abs(a - b - 47)))


def powell(x):
    a, b, c, d = x[: len(x) // 4 * 4].reshape(-1, 4).T
    return np.sum((a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4)


SCALABLE = {
    "sphere": lambda x: x @ x,
    "schwefel_2_22": lambda x: abs(x).sum() + abs(x).prod(),
    "schwefel_1_2": lambda x: np.sum(x.cumsum() ** 2),
    "schwefel_2_21": lambda x: abs(x).max(),
    "rosenbrock": rosen,
    "step": lambda x: np.sum((x + 0.5) ** 2),
    "quartic": lambda x: index(x) @ x**4,
    "schwefel": lambda x: -x @ sin(sqrt(abs(x))),
    "rastrigin": lambda x: np.sum(x**2 - 10 * cos(2 * pi * x) + 10),
    "ackley": lambda x: -20 * exp(-0.2 * sqrt(np.mean(x**2))) - exp(np.mean(cos(2 * pi * x))) + 20 + np.e,
    "griewank": lambda x: x @ x / 4000 - np.prod(cos(x / sqrt(index(x)))) + 1,
    "penalized_1": penalized_1,
    "penalized_2": penalized_2,
    "sine_envelope": lambda x: schaffer(x[:-1], x[1:]).sum(),
    "egg_holder": lambda x: egg(x[:-1], x[1:]).sum(),
    "exponential": lambda x: -exp(-0.5 * x @ x),
    "trid": lambda x: np.sum((x - 1) ** 2) - x[1:] @ x[:-1],
    "zakharov": lambda x: x @ x + (index(x) @ x / 2) ** 2 + (index(x) @ x / 2) ** 4,
    "dixon_price": lambda x: (x[0] - 1) ** 2 + index(x)[1:] @ (2 * x[1:] ** 2 - x[:-1]) ** 2,
    "powell": powell,
    "floored_step": lambda x: np.sum(np.floor(x + 0.5) ** 2),
    "sum_squares": lambda x: index(x) @ x**2,
}
PLANAR = {
    "foxholes": foxholes,
    "six_hump_camel": lambda a, b: (4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + (4 * b**2 - 4) * b**2,
    "branin": lambda a, b: (b - 5.1 * (a / 2 / pi) ** 2 + 5 * a / pi - 6) ** 2 + 10 * (1 - 1 / 8 / pi) * cos(a) + 10,
    "bird": lambda a, b: sin(a) * exp((1 - cos(b)) ** 2) + cos(b) * exp((1 - sin(a)) ** 2) + (a - b) ** 2,
    "schaffer_6": schaffer,
    "test_tube_holder": lambda a, b: -4 * abs(sin(a) * cos(b) * exp(abs(cos((a**2 + b**2) / 200)))),
    "cross_in_tray": lambda a, b: -1e-4 * (abs(sin(a) * sin(b) * exp(abs(100 - np.hypot(a, b) / pi))) + 1) ** 0.1,
    "pen_holder": lambda a, b: -exp(-1 / abs(cos(a) * cos(b) * exp(abs(1 - np.hypot(a, b) / pi)))),
    "beale": lambda a, b: sum((c - a * (1 - b**k)) ** 2 for k, c in enumerate([1.5, 2.25, 2.625], 1)),
    "three_hump_camel": lambda a, b: np.polyval([1 / 6, -1.05, 2, 0], a**2) + a * b + b**2,
    "easom": lambda a, b: -cos(a) * cos(b) * exp(-(np.hypot(a - pi, b - pi) ** 2)),
    "matyas": lambda a, b: 0.26 * (a**2 + b**2) - 0.48 * a * b,
}


def assert_follows(problem, formula):
    points = np.vstack([sample(problem), sample(problem) / 30])
    assert noiseless(problem, points) == pytest.approx([formula(x) for x in points], rel=1e-11, abs=1e-13)


@pytest.mark.parametrize("name", SCALABLE)
def test_a_scalable_function_follows_its_formula(name):
    for dim in (find_definition(name).min_dim, 7, 30):
        assert_follows(problem_named(name, dim), SCALABLE[name])


@pytest.mark.parametrize("name", PLANAR)
def test_a_function_of_two_variables_follows_its_formula(name):
    assert_follows(problem_named(name), lambda x: PLANAR[name](*x))


@pytest.mark.parametrize(
    ("name", "point", "value"),
    [
        ("goldstein_price", [1.2, 0.8], 840),  # its three other local minima
        ("goldstein_price", [1.8, 0.2], 84),
        ("goldstein_price", [-0.6, -0.4], 30),
        ("colville", [0, 0, 0, 0], 42),
        ("colville", [2, 0, 3, 1], 1600 + 1 + 5760 + 4 + 10.1),
        ("hartmann_3", [1, 1, 1], -0.30048),
        ("shekel_5", [1, 1, 1, 1], -5.0552),
        ("shekel_7", [8, 8, 8, 8], -5.1288),
        ("shekel_10", [8, 8, 8, 8], -5.1756),
    ],
)
def test_known_values_away_from_the_optimum(name, point, value):
    assert problem_named(name)(point) == pytest.approx(value, abs=1e-4)


def test_quartic_adds_uniform_noise():
    noise = problem_named("quartic", 3)(np.zeros((2000, 3)))
    assert 0 <= noise.min() < 0.01 < 0.99 < noise.max() < 1


def test_a_product_that_overflows_is_infinite_unless_a_factor_is_zero():
    problem, x = problem_named("schwefel_2_22", 1000), np.full(1000, 10.0)
    assert problem(x) == np.inf
    x[-1] = 0
    assert problem(x) == 9990


def test_cha_has_its_papers_dimensions_and_boxes():
    dims = [problem_named(entry.name).dim for entry in suite_members("cha")]
    assert dims == [2, 2, 2, 4, 2, 2, 4, 8, 3, 6, 4, 2, 2, 6, 10] + [20] * 15 + [30] * 8
    assert [problem_named(f"cha.f{n}").upper[0] for n in (14, 18, 23)] == [36, 100, 100]
    assert problem_named("cha.f27")(np.full(20, 1.2)) == 20
    assert problem_named("cha.f34").optimum == 1000


def test_bbob_is_iohs_first_instance():
    import ioh

    for number in range(1, 25):
        problem = problem_named(f"bbob.f{number}", 5)
        assert np.array_equal(problem(sample(problem)), ioh.get_problem(number, 1, 5)(sample(problem)))

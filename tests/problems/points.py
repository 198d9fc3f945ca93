import numpy as np

from raytune_meta.problems import all_definitions, load_problem, make_ref

PACKAGED = [entry for entry in all_definitions() if not entry.takes_data]


def problem_named(name, dim=None, **options):
    return load_problem(make_ref(name, dim, **options))


def scattered(problem, k):
    """Point k of a sequence that spreads over the box: where the reference values were taken."""
    fractions = ((np.arange(problem.dim) + 1) * 0.6180339887498949 * (k + 1) + 0.37 * k) % 1
    return problem.lower + (problem.upper - problem.lower) * fractions


def sample(problem, count=11):
    """Scattered points, and the box's two extreme corners."""
    return np.array([*(scattered(problem, k) for k in range(count - 2)), problem.lower, problem.upper])


def noiseless(problem, points):
    return problem._values(problem._as_points(points))

"""The rivals against independent truth. `python -m benchmarks.quality` sets pso, de and gwo beside pygmo's."""

import numpy as np
import pytest
from scipy.optimize import differential_evolution
from scipy.stats import mannwhitneyu

import raytune_meta as rm
from raytune_meta.algorithms import load_algorithm


@pytest.mark.parametrize("strategy", load_algorithm("de").parameters["strategy"].choices)
def test_de_cannot_be_told_from_scipys(strategy):
    problem, population, iterations, seeds = rm.get_problem("sphere", dim=6, shift=True), 24, 25, range(20)
    settings = {"population": population, "iterations": iterations, "strategy": strategy, "f": 0.7, "cr": 0.7}
    ours = [rm.minimize(problem, "de", seed=seed, **settings).fun for seed in seeds]
    scipys = [
        differential_evolution(
            lambda columns: problem(columns.T),
            list(zip(problem.lower, problem.upper, strict=True)),
            strategy=strategy,
            maxiter=iterations,
            popsize=population // problem.dim,
            mutation=0.7,
            recombination=0.7,
            init="random",
            updating="deferred",
            vectorized=True,
            polish=False,
            tol=0,
            rng=seed,
        ).fun
        for seed in seeds
    ]
    assert mannwhitneyu(ours, scipys).pvalue > 0.05 / 12


@pytest.mark.parametrize(
    ("algorithm", "name", "evaluations"),
    [
        ("lshade", "rosenbrock", 100_000),
        ("lshade", "rastrigin", 100_000),
        ("cmaes", "rosenbrock", 15_000),
        ("pso", "sphere", 15_000),
    ],
)
def test_a_strong_rival_solves_a_shifted_problem_in_ten_dimensions(algorithm, name, evaluations):
    problem = rm.get_problem(name, dim=10, shift=True)
    assert np.median([rm.minimize(problem, algorithm, evaluations=evaluations, seed=s).fun for s in range(3)]) < 1e-8


@pytest.mark.parametrize("algorithm", ["pso", "de", "lshade", "cmaes"])
def test_an_optimum_in_a_corner_is_reached(algorithm):
    assert rm.minimize(np.sum, algorithm, bounds=[(1, 2)] * 3, evaluations=6000, seed=1).fun < 3 + 1e-3


def test_random_search_finds_the_least_of_its_uniform_draws():
    """The least of n uniform numbers has mean 1 / (n + 1)."""
    least = [rm.minimize(np.sum, "random_search", bounds=[(0, 1)], evaluations=9, seed=s).fun for s in range(400)]
    assert np.mean(least) == pytest.approx(0.1, abs=0.015)

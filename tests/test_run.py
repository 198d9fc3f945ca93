"""The driver of one run, with scripted algorithms whose every point is known."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from raytune_meta.algorithms import load_algorithm
from raytune_meta.algorithms.base import Cost, Schedule, UntilBetter
from raytune_meta.problems.base import Problem
from raytune_meta.runs.builtin import run_algorithm
from raytune_meta.runs.objective import Budget

PSO = load_algorithm("pso").module


def line(values=lambda points: points[:, 0].copy(), **fields):
    return Problem("line", np.array([-10.0]), np.array([10.0]), values, **fields)


def column(*numbers):
    return np.array(numbers, dtype=float)[:, None]


def play(script, problem, budget=Budget(iterations=1), **values):  # noqa: B008 (immutable)
    """The outcome of yielding each entry of the script, and the fitness that each was sent."""
    sent = []

    def steps(*_):
        for asked in script:
            sent.append((yield asked).tolist())

    module = SimpleNamespace(Parameters=dict, cost=lambda p, dim: Cost(1, 1), steps=steps)
    return run_algorithm(module, values, problem, budget, seed=0), sent


def test_a_budget_ends_inside_a_population_and_later_points_do_not_count():
    outcome, sent = play([column(5, 4), column(3, 2, 1)], line(), Budget(evaluations=4))
    assert (outcome.evaluations, outcome.best_value, outcome.best_x.tolist(), sent) == (4, 2, [2], [[5, 4]])


@pytest.mark.parametrize(("evaluations", "last"), [(1, 1), (30, 1), (60, 1), (61, 2), (30_000, 999)])
def test_the_last_iteration_of_a_schedule_is_the_one_that_the_budget_ends_in(evaluations, last):
    assert Schedule.for_evaluations(evaluations, Cost(30, 30)).last == last


@pytest.mark.parametrize("pure", [True, False])
def test_probes_stop_at_the_first_better_one_and_only_those_tried_count(pure):
    outcome, sent = play([UntilBetter(column(7, 5, 4, 1), 5.0), UntilBetter(column(8, 9), 4.0)], line(_pure=pure))
    assert (outcome.evaluations, outcome.best_value, sent) == (5, 4, [[7, 5, 4], [8, 9]])


def test_probes_stop_at_the_budget():
    outcome, _ = play([UntilBetter(column(7, 6, 1), 5.0)], line(), Budget(evaluations=2))
    assert (outcome.evaluations, outcome.best_value) == (2, 6)


def test_nan_reaches_the_algorithm_as_infinity_and_never_wins():
    problem = line(lambda points: np.where(points[:, 0] < 0, math.nan, points[:, 0]))
    outcome, sent = play([column(-1, 3, -2)], problem)
    assert (outcome.best_value, sent) == (3, [[math.inf, 3, math.inf]])
    assert math.isnan(play([column(-1)], problem)[0].best_value)


def test_a_maximised_problem_is_minimised_negated_and_reported_in_its_own_sense():
    outcome, sent = play([column(1, 3, 2)], line(maximize=True))
    assert (outcome.best_value, outcome.trace_values[-1], sent) == (3, 3, [[-1, -3, -2]])


def test_the_reported_point_is_the_rounded_one_that_was_evaluated():
    outcome, _ = play([column(2.4, 3.1)], line(_snap=np.rint))
    assert (outcome.best_value, outcome.best_x.tolist()) == (2, [2])


AT_LEAST_TWO = line(_constraints=lambda points: 2 - points)


def test_feasible_points_rank_first_and_the_others_by_violation():
    outcome, [fitness] = play([column(-3, 9, 1, 2.5)], AT_LEAST_TWO)
    assert np.argsort(fitness).tolist() == [3, 1, 2, 0]
    assert (outcome.best_value, outcome.violation) == (2.5, 0)
    assert outcome.trace_values.tolist() == [9, 2.5]


def test_a_weak_penalty_may_mislead_the_algorithm_but_not_the_report():
    outcome, sent = play([column(-2, 3)], AT_LEAST_TWO, constraint_handling="penalty", penalty=0.5)
    assert (sent, outcome.best_value, outcome.violation) == ([[0, 3]], 3, 0)


def test_without_a_feasible_point_the_least_violating_is_reported():
    outcome, _ = play([column(-3, 1.5, 0)], AT_LEAST_TWO)
    assert (outcome.best_value, outcome.violation, outcome.trace_values.size) == (1.5, 0.5, 0)


def test_noise_comes_from_the_runs_seed():
    noisy = line(lambda points: np.zeros(len(points)), _noise=np.zeros(1, np.uint64))
    first, again, other = (run_algorithm(PSO, {}, noisy, Budget(iterations=2), seed).best_value for seed in (1, 1, 2))
    assert first == again != other


def test_the_trace_is_short_true_and_exact_at_each_power_of_ten():
    seen = []

    def sphere(points):
        seen.extend(np.square(points).sum(axis=1))
        return np.array(seen[-len(points) :])

    problem = Problem("sphere", np.full(5, -100.0), np.full(5, 100.0), sphere, optimum=0.0)
    outcome = run_algorithm(PSO, {}, problem, Budget(evaluations=30_000), seed=1)
    best_so_far, counts = np.minimum.accumulate(seen), outcome.trace_evaluations.astype(int)
    assert len(counts) < 160
    assert np.array_equal(outcome.trace_values, best_so_far[counts - 1])
    assert (counts[0], outcome.trace_values[-1]) == (1, outcome.best_value)
    for target in 10.0 ** np.arange(3, -17, -1):
        assert counts[outcome.trace_values <= target][0] == np.argmax(best_so_far <= target) + 1


@pytest.mark.parametrize(("iterations", "samples"), [(9, 10), (1000, 50)])
def test_diversity_is_sampled_on_request_and_changes_no_result(iterations, samples):
    problem = line(lambda points: np.square(points[:, 0]))
    values, budget = {"population": 400}, Budget(iterations=iterations)
    plain, noted = (run_algorithm(PSO, values, problem, budget, 1, diversity=wanted) for wanted in (False, True))
    assert (plain.trace_diversity.size, noted.trace_diversity.size) == (0, samples)
    assert plain.best_value == noted.best_value
    assert noted.trace_diversity[0] == pytest.approx(5, rel=0.1)  # the mean of |x| for x uniform on [-10, 10]
    assert noted.trace_diversity[-1] < noted.trace_diversity[0]

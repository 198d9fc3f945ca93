import numpy as np
import pytest

from benchmarks.optima import REACHED, least_error
from raytune_meta.problems import suite_members
from raytune_meta.problems.constrained import arcsine
from tests.problems.points import problem_named, scattered

# By the formulas and data of CEC 2020's cec20_func.m at scattered point 1: the value, the number of constraints g,
# and the sum of k asinh(g_k), which a wrong or misplaced constraint changes whatever its scale.
ORGANISERS = {
    "heat_exchanger": (861.606276363031, 8, 377.027048007673),
    "reactor_network": (-0.3142719099991593, 5, 9.492892787722434),
    "two_reactors": (41.825758374611, 8, 34.88426298071644),
    "batch_plant": (114848.38635398776, 10, 21.3144114326233),
    "refrigeration": (8679701.378960265, 15, -8.990513810850056),
    "step_cone_pulley": (4.254445438855622, 11, 88.13194279728427),
    "power_flow": (3.907097872481132, 116, 7153.147975476893),
    "sopwm": (3.360229110314581, 25, -450.21101255929057),
    "rolling_bearing": (68676.18348104556, 9, -1.2245467876116218),
}


@pytest.mark.parametrize("name", ORGANISERS)
def test_value_and_constraints_equal_the_organisers(name):
    problem = problem_named(name)
    point = scattered(problem, 1)
    g = problem.constraints(point)
    checksum = np.arcsinh(g) @ np.arange(1, len(g) + 1)
    assert (problem(point), len(g), checksum) == pytest.approx(ORGANISERS[name], rel=1e-11)


@pytest.mark.parametrize(
    "name", [*(entry.name for entry in suite_members("engineering")), "pressure_vessel_continuous"]
)
def test_lshade_reaches_the_best_known_design(name):
    problem = problem_named(name)
    assert -1e-10 < least_error(problem, 60_000) / problem.optimum < REACHED


def test_stepped_variables_are_rounded_before_value_and_constraints():
    vessel, rough, rounded = problem_named("pressure_vessel"), [0.8, 0.45, 42.3, 170.7], [0.8125, 0.4375, 42.3, 170.7]
    assert vessel(rough) == problem_named("pressure_vessel_continuous")(rounded)
    assert np.array_equal(vessel.constraints(rough), vessel.constraints(rounded))
    assert problem_named("two_reactors")([0, 0, 0, 0, 0.5, 0.49, 0]) == 7.5


def test_a_design_that_divides_by_zero_is_infeasible():
    assert not (problem_named("three_bar_truss").constraints([0, 0]) <= 0).any()
    assert problem_named("spring").constraints([0.5, 0.5, 10])[1] == np.inf


def test_power_flow_has_feasible_points_below_the_organisers_best_as_its_note_says():
    from scipy.optimize import minimize

    problem, nudges = problem_named("power_flow"), 1e-6 * np.eye(126)
    # Each constraint is |h| - 1e-4, and has a kink; the network's own mismatches h are smooth.
    g, b, p, q = problem._constraints.args

    def mismatches(x):
        voltage, injected = x[..., :29] + 1j * x[..., 29:58], x[..., 58:87] + 1j * x[..., 87:116]
        current = (voltage @ (g + 1j * b)[1:, 1:].T + (g + 1j * b)[1:, 0]) - np.conj(injected / voltage)
        balance = injected + (p + 1j * q)[1:]
        balance[..., [0, 11, 20, 21, 25]] -= x[..., 116:121] + 1j * x[..., 121:]
        h = np.concatenate([current.real, current.imag, balance.real, balance.imag], axis=-1)
        return np.concatenate([0.99e-4 - h, 0.99e-4 + h], axis=-1)

    def slope(function):
        return lambda x: ((function(x + nudges) - function(x - nudges)) / 2e-6).T

    found = minimize(
        problem,
        np.r_[np.ones(29), np.zeros(87), np.full(10, 0.3)],
        jac=slope(problem),
        method="SLSQP",
        bounds=np.c_[problem.lower, problem.upper],
        constraints={"type": "ineq", "fun": mismatches, "jac": slope(mismatches)},
        options={"ftol": 1e-8},
    )
    assert problem.constraints(found.x).max() <= 0
    assert problem(found.x) < 0.0157 < problem.optimum
    assert "negative" in problem.note


def test_arcsine_is_as_exact_as_numpys():
    x = np.linspace(-1, 1, 401)
    assert [arcsine(value) for value in x] == pytest.approx(np.arcsin(x), rel=1e-15, abs=0)
    assert np.isnan(arcsine(1.5))

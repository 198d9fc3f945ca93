"""What a user's problem says and returns is taken as it was meant, or refused."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, rosen

import raytune_meta as rm
from raytune_meta.algorithms import ALGORITHMS
from raytune_meta.spec import load_sweep
from raytune_meta.spec.writing import resolved_text
from tests.support import execute, stored, write

BOX = {"bounds": [(-5, 5)] * 2, "seed": 1}


def square(x):
    return x @ x


@pytest.mark.parametrize(
    "constraints",
    [
        [lambda x: 1 - x[0], lambda x: 2 - x[1]],
        {"type": "ineq", "fun": lambda x, least: x - least, "args": (np.array([1, 2]),), "jac": None},
        ({"type": "eq", "fun": lambda x: x[0] - 1}, Bounds([-np.inf, 2], np.inf)),
        NonlinearConstraint(lambda x: x, [1, 2], 4),
        LinearConstraint([[-1, 0], [0, -2]], ub=[-1, -4]),
        LinearConstraint(sparse.csr_array([[1, 2]]), lb=5),
    ],
)
def test_scipys_forms_of_constraints_keep_their_sense(constraints):
    best = rm.minimize(square, "lshade", constraints=constraints, evaluations=3000, **BOX)
    assert (best.feasible, best.x.tolist()) == (True, pytest.approx([1, 2], abs=0.02))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"constraints": lambda x: x[0] > 1}, "True or False.*at most 0"),
        ({"constraints": lambda x: [x[1], x[0] > 1]}, "True or False"),
        ({"constraints": {"type": "ineq", "fun": lambda x: x > 1}}, "True or False.*at least 0"),
        ({"constraints": lambda x: complex(x[0])}, "complex"),
        ({"constraints": {"fun": square}}, "either a `type` or limits"),
        ({"constraints": NonlinearConstraint(square, [0, 0, 0], 1)}, "limits for 3 values"),
        ({"constraints": LinearConstraint([[1, 2, 3]], 0, 1)}, "3 values, and the problem 2"),
        ({"constraints": NonlinearConstraint(square, 2, 1)}, "Swap"),
        ({"args": (1,)}, "a point and 1 more"),
        ({"x0": [9, 0]}, "outside the bounds"),
        ({"integrality": [True]}, "one for each"),
        ({"integrality": [0, 2]}, "true or false"),
        ({"integrality": True, "bounds": [(0.2, 0.8)]}, "no whole number"),
        ({"permutation": 4}, "takes the place"),
        ({"permutation": 3, "bounds": None, "x0": [0, 1, 1]}, "not an ordering"),
        ({"outside": "clip"}, "for a Python function"),
        ({"bounds": ([-5, -5], [5, 5])}, r"zip\(lower, upper\)"),
        ({"bounds": ([-5] * 3, [5] * 3)}, r"zip\(lower, upper\)"),
    ],
)
def test_what_cannot_be_meant_is_refused(options, words):
    with pytest.raises(rm.InputError, match=words):
        rm.minimize(square, "de", evaluations=60, **BOX | options)


@pytest.mark.filterwarnings("error")
def test_two_lists_that_may_be_lower_and_upper_bounds_are_flagged():
    with pytest.warns(UserWarning, match="read as -5 to -3"):
        rm.minimize(square, "de", bounds=([-5, -3], [5, 8]), evaluations=9)
    rm.minimize(square, "de", bounds=[(-5, -3), (5, 8)], evaluations=9)


def test_a_masked_value_is_never_the_best_and_never_feasible():
    one = rm.minimize(lambda x: np.ma.sqrt(x[0] - 1) + 1, "de", evaluations=300, **BOX)
    many = rm.minimize(lambda x: np.ma.sqrt(x[:, 0] - 1) + 1, "de", evaluations=300, vectorized=True, **BOX)
    limited = rm.minimize(square, "de", constraints=lambda x: [-np.ma.sqrt(x[0] - 1)], evaluations=300, **BOX)
    assert one.fun == many.fun == np.sqrt(one.x[0] - 1) + 1
    assert limited.x[0] >= 1


@pytest.mark.parametrize("dim", [2, 3, 30])
@pytest.mark.parametrize(
    "options",
    [
        {"problem": rosen},
        {"problem": lambda x: x[0] + x[1]},
        {"problem": lambda x: x.sum(axis=1), "constraints": lambda x: x.sum(axis=0)},
        {"problem": lambda x: x.sum(axis=1), "constraints": lambda x: x.T},
    ],
)
def test_a_function_of_columns_is_refused_even_when_the_array_is_square(options, dim):
    with pytest.raises(rm.InputError, match="in each row"):
        rm.minimize(algorithm="pso", bounds=[(0, 1)] * dim, population=dim, vectorized=True, iterations=3, **options)


@pytest.mark.parametrize("algorithm", sorted(ALGORITHMS))
def test_every_algorithm_starts_at_x0_and_rounds_whole_numbers(algorithm):
    def cost(x, offset):
        seen.append(x.tolist())
        return square(x - offset)

    seen, bounds = [], [(-2.5, 3.5), (0, 1), (-1, 1)]
    best = rm.minimize(
        cost, algorithm, bounds=bounds, args=0.3, integrality=[1, 1, 0], x0=[3, 1, 0.25], evaluations=300
    )
    assert (seen[0], len(seen), best.x.tolist() in seen) == ([3, 1, 0.25], 300, True)
    assert {x[0] for x in seen} <= set(range(-2, 4))
    assert {x[1] for x in seen} <= {0, 1}


@pytest.mark.parametrize("algorithm", sorted(set(ALGORITHMS) - {"random_search"}))
def test_every_algorithm_searches_on_from_x0(algorithm):
    def points_after(x0):
        seen = []
        rm.minimize(lambda x: seen.append(x) or -float(np.allclose(x, x0)), algorithm, x0=x0, evaluations=300, **BOX)
        return np.array(seen[1:])

    assert points_after([4, 4]).tolist() != points_after([-4, 4]).tolist()


def test_each_whole_number_has_an_equal_share():
    seen = []
    rm.minimize(
        lambda x: seen.append(x[0]) or 0, "random_search", bounds=[(1, 3)], integrality=True, evaluations=3000, seed=1
    )
    assert np.unique(seen, return_counts=True)[1].tolist() == pytest.approx([1000] * 3, abs=90)


def test_a_permutation_is_given_and_reported_as_an_ordering():
    def misplaced(order):
        seen.append(order.tolist())
        return np.abs(np.array([3, 1, 4, 0, 2])[order] - np.arange(5)).sum()

    seen = []
    best = rm.minimize(misplaced, "de", permutation=5, x0=[1, 2, 0, 4, 3], evaluations=900, seed=1)
    assert (seen[0], {tuple(sorted(order)) for order in seen}) == ([1, 2, 0, 4, 3], {(0, 1, 2, 3, 4)})
    assert (best.x.tolist(), misplaced(best.x)) == ([3, 1, 4, 0, 2], 0)
    assert rm.minimize(misplaced, lambda f, lower, upper: f([1, 2, 0, 4, 3]), permutation=5).x.tolist() == seen[0]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_noisy_result_is_not_the_luckiest_draw(sign):
    def cost(x):
        return sign * (10 + np.random.normal())  # noqa: NPY002

    best = rm.minimize(cost, "de", noisy=True, maximize=sign < 0, evaluations=600, **BOX)
    assert (best.fun, best.nfev) == (pytest.approx(10 * sign, abs=0.6), 600)


MODEL = """
import numpy as np

def cost(x, offset=0): return float(np.sum((x - offset) ** 2))
def tour(order): return float(order @ np.arange(5)[order][::-1] + order[0])
def noisy(x): return cost(x) + 10 + np.random.normal()
def above(x, least=0): return x[0] - least
def is_above(x): return x[0] > 0
def by_columns(x): return (x**2).sum(axis=0)

def foreign(f, lb, ub, rounds, mode=None):
    assert f.__name__ in ("bound", "whole", "tour", "noisy", "limited", "is_above", "by_columns", "live")
    for _ in range(rounds):
        f(np.random.uniform(lb, ub) * 1.1)
"""
OWN = {"function": "model.py:cost", "lower": -5, "upper": 5, "dim": 2}
FOREIGN = {
    "function": "model.py:foreign",
    "arguments": {"f": "objective", "lb": "lower", "ub": "upper", "rounds": "iterations"},
}
LIMITS = [{"type": "ineq", "fun": "model.py:above", "args": [1]}, {"A": [[0, 1]], "lb": 2}, {"ub": [4, None]}]
PROBLEMS = [
    OWN | {"label": "bound", "args": [[1.5, 2]], "x0": [1.5, 2]},
    OWN | {"label": "whole", "integrality": [True, False], "args": 0.3},
    {"function": "model.py:tour", "permutation": 5},
    OWN | {"function": "model.py:noisy", "noisy": True},
    OWN | {"label": "limited", "constraints": LIMITS},
    OWN | {"label": "is_above", "constraints": "model.py:is_above"},
    OWN | {"function": "model.py:by_columns", "vectorized": True, "dim": 10},
]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    write(tmp_path / "model.py", MODEL)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def keys(sweep):
    workload = load_sweep(sweep).workload
    return [(each.fingerprint, tuple(each.parts.items())) for each in (*workload.algorithms, *workload.problems)]


def test_the_folders_sweep_file_holds_every_key(folder):
    sweep = {"algorithm": FOREIGN | {"outside": "allow"}, "problems": [*PROBLEMS, {"name": "sphere", "x0": 1}]}
    write(folder / "again.yaml", resolved_text(load_sweep(sweep)))
    assert keys(folder / "again.yaml") == keys(sweep)
    write(folder / "live.yaml", resolved_text(load_sweep({"algorithm": "de", "problem": OWN | {"args": np.ones(2)}})))
    with pytest.raises(rm.InputError, match="were Python objects"):
        load_sweep(folder / "live.yaml")


def test_a_built_in_problem_takes_x0_too(folder):
    sweep = {"algorithm": "pso", "problem": {"name": "sphere", "dim": 2}, "budget": {"evaluations": 1}, "runs": 1}
    assert execute(sweep, "out").runs["best_value"][0] != 25
    assert execute(sweep, "out", "problem.x0=[3, 4]").runs["best_value"][0] == 25
    assert rm.minimize(rm.get_problem("sphere", 2), "pso", x0=[3, 4], evaluations=1).fun == 25


def test_a_file_may_import_from_the_package_that_holds_it(folder):
    write(folder / "clone/published/__init__.py", "")
    write(folder / "clone/published/shared.py", "VALUE = 7")
    write(folder / "clone/published/costs/__init__.py", "")
    write(folder / "clone/published/costs/flat.py", "from published.shared import VALUE\ndef cost(x): return VALUE")
    sweep = {"algorithm": "pso", "problem": OWN | {"function": "clone/published/costs/flat.py:cost"}, "runs": 1}
    assert execute(sweep, "out", "budget.evaluations=5").runs["best_value"][0] == 7
    write(folder / "clone/published/shared.py", "VALUE = 8")
    assert execute(folder / "out/sweep.yaml", "out").runs["best_value"][0] == 8


def test_whatever_decides_results_is_in_the_key(folder):
    changes = [{}, {"noisy": True}, {"integrality": True}, {"integrality": [0, 1]}, {"x0": [0, 0]}, {"x0": [0, 1]}]
    changes += [
        {"args": each}
        for each in ([1], [True], ["1"], np.ones(2), np.zeros(2), (pd.DataFrame([1]),), (pd.DataFrame([2]),))
    ]
    changes += [
        {"constraints": each}
        for each in ("model.py:above", *LIMITS, LIMITS[0] | {"type": "eq"}, LIMITS[0] | {"args": [2]})
    ]
    changes += [{"constraints": each} for each in (Bounds(0, 1), Bounds(0, 2), [square, sum], [sum, square])]
    sweeps = [{"algorithm": FOREIGN, "problem": OWN | change} for change in changes]
    swapped = {"arguments": FOREIGN["arguments"] | {"rounds": "evaluations"}}
    sweeps += [
        {"algorithm": FOREIGN | change, "problem": OWN}
        for change in ({"outside": "clip"}, {"outside": "allow"}, swapped)
    ]
    assert len({repr(keys(sweep)) for sweep in sweeps}) == len(sweeps)
    unused = {"args": [], "noisy": False, "integrality": False, "constraints": []}
    assert keys({"algorithm": FOREIGN, "problem": OWN | unused}) == keys(sweeps[0])


@pytest.mark.system
def test_on_ray_each_kind_gives_its_result_and_is_reused(folder):
    live = OWN | {
        "label": "live",
        "args": (pd.Series([3, 3]),),
        "constraints": NonlinearConstraint(lambda x: x[0], -5, 2),
    }
    algorithms = ["pso", FOREIGN | {"outside": "clip", "vary": {"mode": [None, [1, 2]]}}]
    sweep = {"algorithms": algorithms, "problems": [*PROBLEMS, live], "fixed": {"population": 10}, "runs": 1}
    sweep["budget"] = {"evaluations": 400}
    results = execute(sweep, folder / "out", workers=2)
    runs = results.runs.set_index("problem")
    assert runs.loc["is_above", "message"].str.contains("True or False").all()
    assert runs.loc["by_columns", "message"].str.contains("in each row").all()
    runs = runs.drop(["is_above", "by_columns"])
    assert (set(runs["status"]), set(runs["evaluations"])) == ({"ok"}, {400}), runs["message"].max()
    best = runs.query("algorithm == 'pso'")["best_x"].map(list)
    assert (best["bound"], best["whole"][0], sorted(best["tour"])) == ([1.5, 2], 0, [0, 1, 2, 3, 4])
    assert best["limited"] + best["live"] == pytest.approx([1, 2, 2, 3], abs=0.2)
    assert (runs.loc["noisy", "best_value"] > 9.3).all()
    findings = " ".join(results.findings)
    assert "`foreign` does not start from the problem's `x0`" in findings
    assert "fresh evaluations of its best point" in findings
    assert "differs between evaluations" not in findings
    execute(sweep, folder / "out")
    assert len(stored(folder / "out")) == 24

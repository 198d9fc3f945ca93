"""Evaluations a second on the CEC functions, beside C++: `python -m benchmarks.cec_speed` (about half a minute).

All in 30 dimensions, by CPU time, after compiling; ours take batches of 30 through the public call. pygmo has CEC 2014
but not 2017, so three comparisons are made: our CEC 2017 beside its CEC 2014, which is built alike; the eight functions
that we and it both have; and our CEC 2017 beside minionpy's C++, which takes batches too. pygmo takes one point a
call, so the time of a call to its Rosenbrock function, nearly all overhead, is taken off each of its figures.
"""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from benchmarks.run_speed import Row

DIM, BATCH, FUNCTIONS = 30, 30, range(1, 31)
SHARED = (1, 2, 5, 9, 11, 17, 19, 21)  # of CEC 2014: but for a constant, cec2015_standin.f1 to f8
POINTS = np.random.default_rng(0).uniform(-100, 100, (BATCH, DIM))


def seconds_a_point(evaluate_batch: Callable[[], object], repeats: int) -> float:
    """The best of seven timings, since other work on the machine only ever adds."""
    evaluate_batch()
    timings = []
    for _ in range(7):
        start = time.process_time()
        for _ in range(repeats):
            evaluate_batch()
        timings.append(time.process_time() - start)
    return min(timings) / (repeats * BATCH)


def pygmo_costs() -> list[float]:
    """Runs in pygmo's environment, which has neither this package nor the other benchmarks."""
    import pygmo

    def cost(problem: object) -> float:
        fitness, points = pygmo.problem(problem).fitness, list(POINTS)
        return seconds_a_point(lambda: [fitness(point) for point in points], repeats=10)

    overhead = min(cost(pygmo.rosenbrock(DIM)) for _ in range(5))
    return [cost(pygmo.cec2014(n, DIM)) - overhead for n in FUNCTIONS]


def rows() -> "list[Row]":
    from minionpy import CEC2017Functions

    from benchmarks.peers import run_in_peer
    from benchmarks.run_speed import at_least
    from raytune_meta.problems import load_problem, make_ref

    def ours(suite: str, count: int) -> list[float]:
        problems = (load_problem(make_ref(f"{suite}.f{n}", DIM)) for n in FUNCTIONS[:count])
        return [seconds_a_point(partial(problem, POINTS), repeats=100) for problem in problems]

    def compare(what: str, own: list[float], beside: str, other: list[float]) -> "Row":
        own_rate, other_rate = 1 / geometric_mean(own), 1 / geometric_mean(other)
        print(f"  {what}: {own_rate:,.0f} a second; {beside}: {other_rate:,.0f}", file=sys.stderr)
        return at_least(what, beside, 1.5, own_rate / other_rate)

    cec2017, shared, pygmo = ours("cec2017", 30), ours("cec2015_standin", 8), run_in_peer("pygmo", __file__, None)
    minionpy = [seconds_a_point(partial(CEC2017Functions(n, DIM), POINTS.tolist()), repeats=10) for n in FUNCTIONS]
    return [
        compare("an evaluation of CEC 2017", cec2017, "pygmo's CEC 2014 (C++)", pygmo),
        compare("an evaluation of eight CEC 2014 functions", shared, "pygmo (C++)", [pygmo[n - 1] for n in SHARED]),
        compare("an evaluation of CEC 2017", cec2017, "minionpy (C++)", minionpy),
    ]


if __name__ == "__main__":
    if not __package__:  # started as a script, by run_in_peer
        print(json.dumps(pygmo_costs()))
    else:
        for row in rows():
            print(f"{row.what}: {row.measured:.1f} times faster than {row.beside} (target: {row.target})")

"""Sweeps of real optimisers, on budgets so small that a thousand seeds of each configuration are cheap."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from raytune_meta.model import Factor, Value
from tests.analysis.synthetic import levels, span

# A true null. It picks the random numbers and nothing else, so its values give independent runs of one setting.
STREAM = "stream"
INERT = "penalty"  # another: without constraints it changes no bit


@dataclass(frozen=True)
class Scenario:
    name: str
    kind: str
    algorithm: str
    problem: str
    evaluations: int
    factors: tuple[Factor, ...]  # all list their values, except that `STREAM` may be a range
    fixed: Mapping[str, Value] = field(default_factory=dict)
    dim: int | None = None  # given for a scalable problem, which is then shifted
    design: str = "grid"
    samples: int | None = None
    response: str | None = None
    fails_above: float = np.inf  # a run with a larger error fails, as one that is stopped for taking too long would
    seeds: int = 2000


def _steps(name, low, high, count, **more):
    return levels(name, *np.linspace(low, high, count).round(3).tolist(), **more)


_STREAMS = levels(STREAM, 0, 1, 2, default=0)
_W = levels("w", 0.4, 0.5, 0.6, default=0.5)
_SWARM, _FEW = {"population": 15}, {"population": 10}
_STRATEGY = levels("strategy", "rand2bin", "best2bin", default="rand2bin")
_BEST = {"strategy": ("best2bin",)}

# fmt: off
SCENARIOS = {scenario.name: scenario for scenario in (
    Scenario("hartmann", "two-valued", "pso", "hartmann_6", 1500, (_W,), _SWARM),
    Scenario("goldstein", "two-valued", "de", "goldstein_price", 1000, (levels("population", 10, 14, 18, default=10),)),
    Scenario("shekel", "two-valued", "pso", "shekel_5", 1500, (_W, levels(INERT, 1.0, 10.0, default=1.0)), _SWARM),
    Scenario("null_basins", "two-valued", "pso", "hartmann_6", 1500, (_STREAMS,), {**_SWARM, "w": 0.5}),
    Scenario("rosenbrock", "heavy-tailed", "pso", "rosenbrock", 1000, (_W, _STREAMS), _SWARM, 5, response="value"),
    Scenario("null_tails", "heavy-tailed", "pso", "rosenbrock", 1000, (_STREAMS,), _SWARM, 5, response="value"),
    Scenario("stagnation", "heavy-tailed", "de", "sphere", 800,
             (levels("f", 0.4, 0.6, 0.8, default=0.6), _STREAMS), _FEW, 4),
    Scenario("crossed", "interacting", "pso", "sphere", 1000,
             (levels("w", 0.6, 0.8, default=0.8), levels("c2", 0.5, 1.5, default=1.5), _STREAMS), _SWARM, 6),
    Scenario("ridge", "interacting", "pso", "sphere", 1000,
             (_steps("w", 0.2, 0.8, 4, default=0.8), _steps("c2", 0.5, 2.5, 5, default=1.5)), _SWARM, 6, seeds=1000),
    Scenario("ridge_qmc", "interacting", "pso", "sphere", 600,
             (_steps("w", 0.2, 0.9, 8, default=0.7), _steps("c2", 0.5, 2.3, 10, default=1.5),
              span(STREAM, default=0.5)), _FEW, 4, "qmc", 64, seeds=1000),
    Scenario("branches", "conditional", "de", "sphere", 800,
             (_STRATEGY, _steps("f", 0.4, 0.7, 4, default=0.5, when=_BEST), _STREAMS), {"population": 20}, 6),
    Scenario("branches_random", "conditional", "de", "sphere", 800,
             (_STRATEGY, _steps("f", 0.3, 0.8, 51, default=0.5, when=_BEST)), {"population": 20}, 6, "random", 64,
             seeds=1000),
    Scenario("infeasible", "with failures", "de", "welded_beam", 60,
             (levels("population", 5, 10, 20, default=10), _STREAMS)),
    Scenario("time_outs", "with failures", "pso", "rastrigin", 600,
             (levels("w", 0.3, 0.6, 0.9, default=0.6), _STREAMS), _FEW, 5, fails_above=15.0),
    Scenario("null_failures", "with failures", "pso", "rastrigin", 600,
             (span(STREAM, default=0.5), levels(INERT, 1.0, 10.0, default=1.0)), _FEW, 5, "lhs", 32, fails_above=15.0),
)}
# fmt: on

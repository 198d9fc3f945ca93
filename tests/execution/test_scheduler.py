"""The scheduler against a simulated clock, so that run times are exact and cost nothing."""

import heapq
from collections import Counter

import numpy as np

from raytune_meta.execution.scheduler import Scheduler
from raytune_meta.runs.base import RunGroup
from raytune_meta.runs.objective import Budget


class Simulation:
    def __init__(self, cores, seconds_of):
        self.cores, self.capacity, self.seconds_of = cores, 2 * cores, seconds_of
        self.free_at, self.finishing, self.now, self.batches = [0.0] * cores, [], 0.0, 0

    def submit(self, number, batch):
        times = np.array([self.seconds_of(group) for group in batch.groups for _ in group.seeds])
        times = times[: np.searchsorted(times.cumsum(), batch.seconds) + 1]
        end = max(self.now, heapq.heappop(self.free_at)) + times.sum()
        heapq.heappush(self.free_at, end)
        heapq.heappush(self.finishing, (end, number, times))
        self.batches += 1

    def collect(self, seconds):
        if not seconds:
            return None
        self.now, number, times = heapq.heappop(self.finishing)
        return number, {"seconds": times, "status": ["ok"] * len(times)}


def simulate(cells, runs, cores, seconds_of, budget_of=lambda cell: 1):
    groups = [RunGroup(cell, 0, 0, {}, Budget(budget_of(cell)), list(range(runs))) for cell in range(cells)]
    simulation = Simulation(cores, seconds_of)
    done = Counter(
        (group.cell, seed)
        for each in Scheduler(simulation).run(groups)
        for group in each.groups
        for seed in group.seeds
    )
    assert (len(done), done.total()) == (cells * runs, cells * runs)
    return simulation, sum(seconds_of(group) * runs for group in groups) / cores


def test_short_runs_travel_in_batches():
    simulation, ideal = simulate(1000, 30, 4, lambda group: 0.001)
    assert simulation.batches < 150
    assert simulation.now < 1.02 * ideal


def test_long_runs_go_first_so_that_no_core_idles_at_the_end():
    simulation, _ = simulate(200, 30, 4, lambda group: 10.0 if group.cell == 199 else 0.001)
    assert 80 <= simulation.now < 80.1  # 30 runs of 10 s on 4 cores cannot end sooner


def test_long_runs_hidden_among_short_ones_are_still_shared_out():
    simulation, ideal = simulate(2000, 8, 4, lambda group: 10.0 if group.cell % 500 == 499 else 0.001)
    assert simulation.now <= ideal + 20


def test_a_large_budget_marks_a_long_run_even_in_a_large_design():
    simulation, ideal = simulate(
        2000, 2, 2, lambda group: group.budget[0] / 1e3, lambda cell: 10_000 if cell == 1999 else 1
    )
    assert simulation.now < 1.01 * ideal

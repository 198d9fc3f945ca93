"""How the runs are shared out. It follows from the sweep file alone, so that any cluster gives the same result.

A *block* is a problem with one seed. In a *heat*, all of a round's entrants run on the same few fresh blocks.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

FIRST_RUN = 1_000_000  # validation takes the run numbers from 0
_MOST_ENTRIES = 600  # the model's cost grows with the cube of their number
_MOST_MIDDLE_ROUNDS = 14


class Stage(NamedTuple):
    """One round. An *entry* is one entrant in one heat."""

    entries: int
    survivors: int  # the most earlier candidates that enter beside a full field of newcomers, or in a final
    final: bool = False  # no newcomers


def heat_length(total_runs: int, problems: int) -> int:
    """The blocks in a heat: as few as keep the model small, and whole passes over the problems if that is near."""
    ideal = max(1.0, math.sqrt(total_runs) / 9, total_runs / (0.8 * _MOST_ENTRIES))
    unit = problems if ideal >= 0.75 * problems else 1
    return unit * max(round(ideal / unit), math.ceil(total_runs / _MOST_ENTRIES / unit))


def stages(entries: int) -> list[Stage]:
    """A wide opening round, rounds that mix newcomers with survivors, and two finals."""
    opening, final = max(6, round(0.2 * entries)), max(2, round(0.06 * entries))
    middle = entries - opening - 2 * final
    count = max(1, min(round(0.6 * math.sqrt(entries)), middle // 5, _MOST_MIDDLE_ROUNDS))
    sizes = [(middle + index) // count for index in range(count)]
    return [
        Stage(opening, 1),
        *(Stage(size, max(1, round(0.2 * size))) for size in sizes),
        *(Stage(final, max(2, final // heats), final=True) for heats in (2, 3)),
    ]


def heats(problems: Sequence[int], length: int, first_run: int, rng: np.random.Generator) -> Iterator[dict[int, range]]:
    """Endless heats, each as the run numbers on each of its problems. Problems take turns in shuffled passes."""
    next_run = dict.fromkeys(problems, first_run)
    waiting: list[int] = []
    while True:
        while len(waiting) < length:
            waiting += [problems[index] for index in np.argsort(rng.random(len(problems)))]
        taken, waiting = waiting[:length], waiting[length:]
        heat = {}
        for problem, runs in zip(*np.unique(taken, return_counts=True), strict=True):
            heat[int(problem)] = range(next_run[problem], next_run[problem] + runs)
            next_run[problem] += int(runs)
        yield heat

"""Divides a tuning's runs into rounds, from the sweep file alone so that any cluster gives the same result.

A *seed block* is a few fresh (problem, seed) pairs, on which all of a round's configurations run.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

FIRST_RUN = 1_000_000  # validation takes the run numbers from 0
_MOST_ENTRIES = 600  # the model's cost grows with the cube of their number
_MOST_MIDDLE_ROUNDS = 14


class Stage(NamedTuple):
    """One round. An *entry* is one configuration run on one seed block."""

    entries: int
    survivors: int  # the most earlier candidates that run again; more may if newcomers are lacking
    final: bool = False  # no newcomers


def block_length(total_runs: int, problems: int) -> int:
    """The runs in a seed block: enough to keep the model small, rounded to whole passes over the problems if near."""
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
        *(Stage(final, max(2, final // blocks), final=True) for blocks in (2, 3)),
    ]


def seed_blocks(
    problems: Sequence[int], length: int, first_run: int, rng: np.random.Generator
) -> Iterator[dict[int, range]]:
    """Yields seed blocks without end, as run numbers by problem. Problems take turns in shuffled passes."""
    next_run = dict.fromkeys(problems, first_run)
    waiting: list[int] = []
    while True:
        while len(waiting) < length:
            waiting += [problems[index] for index in np.argsort(rng.random(len(problems)))]
        taken, waiting = waiting[:length], waiting[length:]
        block = {}
        for problem, runs in zip(*np.unique(taken, return_counts=True), strict=True):
            block[int(problem)] = range(next_run[problem], next_run[problem] + runs)
            next_run[problem] += int(runs)
        yield block

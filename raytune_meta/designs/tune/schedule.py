"""How the runs are shared out. It follows from the sweep file alone, so that any cluster gives the same result.

A *block* is a problem with one seed. In a *heat*, all of a round's entrants run on the same few fresh blocks.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

P = dict(rows=9.0, first=0.2, last=0.12, rounds=0.6, old=0.2)
_MOST_ENTRIES = 800  # the model's cost grows with the cube of this
FIRST_RUN = 1_000_000  # validation takes the run numbers from 0


class Stage(NamedTuple):
    """One round."""

    entries: int  # entrants times heats
    newcomers: int  # at most; the other places go to survivors
    progress: float  # the share of all entries that comes before it


def heat_length(total_runs: int, problems: int) -> int:
    """The blocks in a heat: as few as keep the model small, and whole passes over the problems if that is near."""
    length = max(1.0, total_runs / min(P["rows"] * math.sqrt(total_runs), _MOST_ENTRIES))
    return problems * round(length / problems) if length >= 0.75 * problems else round(length)


def stages(entries: int) -> list[Stage]:
    """A wide opening round, rounds that mix newcomers with survivors, and finals among survivors only."""
    opening = max(6, round(P["first"] * entries))
    final = max(2, round(P["last"] * entries / 2))
    middle = entries - opening - 2 * final
    count = max(1, min(round(P["rounds"] * math.sqrt(entries)), middle // 5, 16))
    planned, spent = [Stage(opening, opening, 0.0)], opening
    for index in range(count):
        size = (middle + index) // count
        planned.append(Stage(size, size - max(1, round(P["old"] * size)), spent / entries))
        spent += size
    return [*planned, Stage(final, 0, spent / entries), Stage(final, 0, (spent + final) / entries)]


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

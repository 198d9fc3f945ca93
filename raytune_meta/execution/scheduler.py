"""Cuts jobs into batches from measured run times, and keeps an executor fed."""

import heapq
import itertools
import math
from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from raytune_meta.execution.batch import Batch
from raytune_meta.execution.executors import Executor
from raytune_meta.execution.workload import Columns, Job, joined

_LONGEST_BATCH = 0.5  # seconds; a Ray task costs about 2 ms
_SHRINKAGE = 12  # how many times shorter the last batches are
_BATCHES_A_SECOND = 250  # what one driver handles with ease; on large clusters batches grow to keep to it
_MOST_RUNS_A_BATCH = 5000
_TICK_SECONDS = 0.2
_MOST_GATHERED = 32
MOST_CELLS_TIMED = 256  # beyond this many, jobs of a kind share one estimate


class Finished(NamedTuple):
    jobs: list[Job]  # cut to the seeds that were run
    columns: Columns


@dataclass
class _Group:
    """Jobs that are thought to take equally long."""

    jobs: deque[Job] = field(default_factory=deque)
    runs: int = 0
    seconds: float | None = None  # a run
    probes: int = 0

    def take(self, most: int) -> list[Job]:
        taken = []
        while most and self.jobs:
            job = self.jobs.popleft()
            if len(job.seeds) > most:
                self.jobs.appendleft(job._replace(seeds=job.seeds[most:]))
                job = job._replace(seeds=job.seeds[:most])
            taken.append(job)
            most -= len(job.seeds)
            self.runs -= len(job.seeds)
        return taken


class Scheduler:
    """Times one run of each group, then hands out the slowest first, in batches that shrink towards the end."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._numbers = itertools.count()
        self._seconds: dict[Hashable, float] = {}  # by kind, for later rounds
        self._has_succeeded = False

    def run(self, jobs: Sequence[Job]) -> Iterator[Finished | None]:
        """Yields batches as they finish, and None a few times a second while waiting."""
        self._by_cell = len(jobs) <= MOST_CELLS_TIMED and not self._seconds
        self._groups: dict[Hashable, _Group] = {}
        for job in _spread_first(jobs):
            group = self._groups.setdefault(self._key(job), _Group(seconds=self._seconds.get(_kind(job))))
            group.jobs.append(job)
            group.runs += len(job.seeds)
        flying: dict[int, Batch] = {}
        self._fill(flying)
        while flying:
            yield self._gather(flying)

    def _gather(self, flying: dict[int, Batch]) -> Finished | None:
        """The batches that are ready, as one, since storing costs as much for one batch as for many."""
        parts: list[Finished] = []
        while flying and len(parts) < _MOST_GATHERED:
            collected = self._executor.collect(0 if parts else _TICK_SECONDS)
            if collected is not None:
                parts.append(self._settle(flying.pop(collected[0]), collected[1]))
            self._fill(flying)
            if collected is None or self._executor.capacity == 1 or not self._has_succeeded:
                break  # with a capacity of 1 nothing else can be ready, and asking may mean running it
        jobs = [job for part in parts for job in part.jobs]
        return Finished(jobs, joined([part.columns for part in parts])) if parts else None

    def _key(self, job: Job) -> Hashable:
        return job.cell if self._by_cell else _kind(job)

    def _fill(self, flying: dict[int, Batch]) -> None:
        while len(flying) < self._executor.capacity and (batch := self._next_batch()):
            number = next(self._numbers)
            flying[number] = batch
            self._executor.submit(number, batch)

    def _next_batch(self) -> Batch | None:
        waiting = [group for group in self._groups.values() if group.runs]
        if not waiting:
            return None
        # Until a run succeeds they go singly and in turn, so that a broken sweep is seen early and at little cost.
        if untimed := [group for group in waiting if group.seconds is None or not self._has_succeeded]:
            group = min(untimed, key=lambda group: group.probes)
            group.probes += 1
            return Batch(group.take(1), math.inf)
        cores = max(1, self._executor.cores)
        work_left = sum(group.runs * (group.seconds or 0) for group in waiting)
        longest = max(_LONGEST_BATCH, cores / _BATCHES_A_SECOND)
        target = min(max(work_left / (2 * self._executor.capacity), longest / _SHRINKAGE), longest)
        jobs: list[Job] = []
        time_left, runs_left = target, _MOST_RUNS_A_BATCH
        for group in heapq.nlargest(64, waiting, key=lambda group: group.seconds or 0):
            seconds = group.seconds or 1e-6
            count = min(group.runs, runs_left, max(int(time_left / seconds), 0 if jobs else 1))
            jobs += group.take(count)
            time_left, runs_left = time_left - count * seconds, runs_left - count
        return Batch(jobs, 3 * target)

    def _settle(self, batch: Batch, columns: Columns) -> Finished:
        """Learns the run times, and takes back the runs that the worker had no time for."""
        self._has_succeeded = self._has_succeeded or "ok" in columns["status"]
        done, times = [], columns["seconds"].tolist()
        start = 0
        for job in batch.jobs:
            group = self._groups[self._key(job)]
            own = times[start : start + len(job.seeds)]
            start += len(own)
            if own:
                done.append(job._replace(seeds=job.seeds[: len(own)]))
                weight = 1.0 if group.seconds is None else max(0.5, 1 - 1 / len(own))
                group.seconds = weight * sum(own) / len(own) + (1 - weight) * (group.seconds or 0)
                self._seconds[_kind(job)] = group.seconds
            if rest := job.seeds[len(own) :]:
                group.jobs.appendleft(job._replace(seeds=rest))
                group.runs += len(rest)
        return Finished(done, columns)


def _kind(job: Job) -> Hashable:
    """Equal for one algorithm on one problem, with budgets within a factor of four."""
    iterations, evaluations = job.budget
    population = job.values.get("population")
    size = evaluations or (iterations or 1) * (population if isinstance(population, int) and population else 1)
    return job.algorithm, job.problem, size.bit_length() // 2


def _spread_first(jobs: Sequence[Job]) -> Iterator[Job]:
    """A run each from across the design comes first, so that early times and failures stand for the whole."""
    if len(jobs) <= MOST_CELLS_TIMED:
        yield from jobs
        return
    golden = (math.sqrt(5) - 1) / 2
    sampled = dict.fromkeys(int(len(jobs) * (step * golden % 1)) for step in range(MOST_CELLS_TIMED))
    for index in sampled:
        yield jobs[index]._replace(seeds=jobs[index].seeds[:1])
    for index, job in enumerate(jobs):
        if seeds := job.seeds[index in sampled :]:
            yield job._replace(seeds=seeds)

"""How long a sweep would take, from timing a few of its runs. Nothing is stored."""

import contextlib
import dataclasses
import math
import random
from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

import numpy as np

from raytune_meta import designs
from raytune_meta.execution.batch import Runner
from raytune_meta.execution.workload import Job
from raytune_meta.plan import Planner, Round
from raytune_meta.spec import Sweep
from raytune_meta.store.folder import Folder
from raytune_meta.store.runs import RunFiles

_SAMPLING_SECONDS, _MOST_SAMPLES = 2.0, 40
_PATIENCE = 5.0  # seconds, for one run of a user's code
_MOST_RUNS_PLANNED = 200_000  # beyond this a smaller design of the same kind stands in
_SHORT_ITERATIONS, _SHORT_EVALUATIONS = 1000, 30_000  # a longer built-in run is cut to this, and scaled up


class Estimate(NamedTuple):
    missing: int
    seconds: float  # on one core
    is_lower_bound: bool = False
    failure: str = ""


def estimate(sweep: Sweep, folder: Folder) -> Estimate:
    folder.check_usable()
    jobs, missing = _missing_jobs(sweep, folder)
    if not jobs:
        return Estimate(missing, 0.0)
    workload = sweep.workload
    if not all(map(workload.is_built_in, jobs)):
        workload = dataclasses.replace(workload, timeout=min(workload.timeout or math.inf, _PATIENCE))
    by_algorithm = defaultdict(list)  # each is timed apart, since one may cost a hundred times the others
    for job in jobs:
        by_algorithm[job.algorithm].append(job)
    seconds, runs, ends = 0.0, 0, defaultdict(str)
    with contextlib.closing(Runner(workload, isolate_users_code=True)) as runner:
        for own in by_algorithm.values():
            counts, times, spent = [len(job.seeds) for job in own], [], 0.0
            for job in random.Random(0).choices(own, counts, k=_MOST_SAMPLES):
                short, scale = _shortened(job) if isinstance(workload.algorithms[job.algorithm], str) else (job, 1.0)
                record = runner.performer(job)(short, job.seeds[0])
                times.append(scale * record.seconds)
                ends[record.status] = record.message
                if (spent := spent + record.seconds) > _SAMPLING_SECONDS / len(by_algorithm) or record.status != "ok":
                    break
            seconds, runs = seconds + sum(counts) * fmean(times), runs + sum(counts)
    return Estimate(missing, missing * seconds / runs, "timeout" in ends, ends["failed"])


def _missing_jobs(sweep: Sweep, folder: Folder) -> tuple[list[Job], int]:
    outline = sweep.outline
    if sweep.planned_runs > _MOST_RUNS_PLANNED:
        design = dataclasses.replace(outline.design, samples=outline.design.samples and min(outline.design.samples, 64))
        outline = dataclasses.replace(outline, design=design, runs=1)
    first_round = Round(Planner(sweep), next(designs.rounds(outline)))
    if outline is not sweep.outline or designs.is_adaptive(outline):
        return first_round.jobs(np.ones(len(first_round.keys), dtype=bool)), sweep.planned_runs
    is_missing = np.asarray(RunFiles(folder.runs).lookup(first_round.keys)["status"].is_null())
    return first_round.jobs(is_missing), int(is_missing.sum())


def _shortened(job: Job) -> tuple[Job, float]:
    kind, most = ("iterations", _SHORT_ITERATIONS) if job.budget.iterations else ("evaluations", _SHORT_EVALUATIONS)
    full = getattr(job.budget, kind)
    return job._replace(budget=job.budget._replace(**{kind: min(full, most)})), max(1.0, full / most)

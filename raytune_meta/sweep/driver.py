"""The main job: sweep file -> spec -> design -> execution -> store -> analysis -> report."""

import contextlib
import logging
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raytune_meta.analysis.wording import counted
from raytune_meta.designs import design_of
from raytune_meta.designs.base import Request, Rounds
from raytune_meta.errors import InputError, SweepError
from raytune_meta.execution.address import cluster_address
from raytune_meta.execution.executors import Executor, start_executor
from raytune_meta.execution.scheduler import Scheduler
from raytune_meta.model import SweepInfo
from raytune_meta.runs.base import RunGroup
from raytune_meta.runs.warm_up import warm_up
from raytune_meta.spec import Sweep, load_sweep
from raytune_meta.spec.writing import resolved_text
from raytune_meta.store.cells import Plan
from raytune_meta.store.folder import Folder
from raytune_meta.store.rows import with_bulky
from raytune_meta.store.runs import RunFiles
from raytune_meta.sweep.changes import why_not_reused
from raytune_meta.sweep.failures import EarlyStop, failure_summary
from raytune_meta.sweep.plan import Planner, Round
from raytune_meta.sweep.results import Results, import_writers, write_outputs

Progress = Callable[[int, int], None]  # called with the runs done and the runs planned
_log = logging.getLogger("raytune_meta")


def run_sweep(
    sweep: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    address: str | None = None,
    *,
    retry_failed: bool = False,
    progress: Progress | None = None,
) -> Results:
    """Runs what a sweep's folder lacks, and writes the tables and the report.

    Args:
        sweep: The path of a sweep file, or a dict with the same keys.
        out: The results folder; by default `results/NAME`.
        workers: How many cores to use; by default all. With 0 it runs in this process, without Ray.
        address: A Ray cluster to run on.
        retry_failed: Tries failed and timed-out runs again.
        progress: Called with the runs done and the runs planned.

    Failed runs are rows of the results, and a warning. Bad input raises InputError before any run, and a sweep that
    cannot finish raises SweepError. For example:

        results = run_sweep({"algorithm": "pso", "problem": "rastrigin", "vary": {"w": [0.4, 0.7]}})
        print(*results.findings, sep="\\n")
    """
    results = execute(load_sweep(sweep), out, workers, address, retry_failed=retry_failed, progress=progress)
    write_outputs(results)
    if summary := failure_summary(results._data, results._folder):
        _log.warning(summary)
    return results


def execute(
    sweep: Sweep,
    out: str | os.PathLike[str] | None,
    workers: int | None,
    address: str | None,
    *,
    retry_failed: bool = False,
    progress: Progress | None = None,
) -> Results:
    """Does the design's rounds, one after another. What has finished is stored however this ends."""
    if workers is not None and (not isinstance(workers, int) or workers < 0 or (workers == 0 and address)):
        raise InputError(f"`workers` cannot be {workers!r}.\nGive 1 or more, or 0 (with no address) for this process.")
    address = None if address is None else cluster_address(address)
    folder, planner = Folder.of_sweep(sweep.info.name, out), Planner(sweep)
    with folder.claimed() as files, contextlib.closing(_Work(sweep, files, workers, address, progress)) as work:
        for warning in sweep.warnings:
            _log.warning(warning)
        for note in sweep.notes:
            _log.info(note)
        rounds, cells = design_of(sweep.info).rounds(sweep.info), []
        requests = next(rounds, None)
        while requests is not None:
            this_round = Round(planner, requests)
            cells.append(this_round.cells)
            plan = Plan(sweep.info, pa.concat_tables(cells), sweep.planned_runs, planner.fingerprints)
            if len(cells) > 1:
                folder.write_plan(plan, files)
            else:
                _start(sweep, plan, folder, files, this_round)
            if not work.complete(this_round, retry_failed):
                summary = failure_summary(folder.read_sweep_data(files), folder)
                raise SweepError(f"The sweep was stopped early, because its first runs all failed alike.\n{summary}")
            requests = _next_round(sweep.info, rounds, files, this_round)
        if work.done != sweep.planned_runs:  # an adaptive design needed fewer than it might have
            folder.write_plan(plan._replace(planned_runs=work.done), files)
        folder.drop_earlier_plan()
        if not work.has_run:
            _log.info("All %s runs are already in %s.", f"{work.done:,}", folder.path)
        return Results(folder, folder.read_sweep_data(files))


def _start(sweep: Sweep, plan: Plan, folder: Folder, files: RunFiles, first: Round) -> None:
    left_out = folder.start_plan(plan, resolved_text(sweep), files)
    if left_out and files.lookup(first.keys)["status"].null_count:
        earlier, count = left_out
        why = why_not_reused(earlier, plan, sweep.workload)
        _log.warning("%s in %s cannot be reused, because %s.", counted(count, "stored run"), folder.path, why)


def _next_round(sweep_info: SweepInfo, rounds: Rounds, files: RunFiles, last: Round) -> list[Request] | None:
    if not design_of(sweep_info).adaptive:
        return None
    runs = files.lookup(last.keys).to_pandas()
    if sweep_info.analysis.response == "aocc":
        runs = with_bulky(runs, files.bulky(runs["file"].to_numpy(), runs["row"].to_numpy()))
    try:
        return rounds.send(runs)
    except StopIteration:
        return None


class _Work:
    """Runs what the store lacks. Ray starts only when a first run is missing."""

    def __init__(
        self, sweep: Sweep, files: RunFiles, workers: int | None, address: str | None, progress: Progress | None
    ) -> None:
        self._sweep, self._files, self._workers, self._address = sweep, files, workers, address
        self._progress = progress or (lambda done, planned: None)
        self._executor: Executor | None = None
        self._any_succeeded = False
        self.done = 0

    @property
    def has_run(self) -> bool:
        return self._executor is not None

    def complete(self, this_round: Round, retry_failed: bool) -> bool:
        """Runs what the round lacks. Returns False if it gave up because every run fails."""
        status = self._files.lookup(this_round.keys)["status"]
        is_ok = pc.equal(status, "ok").fill_null(False).to_numpy()
        self._any_succeeded |= bool(is_ok.any())
        groups = this_round.groups(~is_ok if retry_failed else np.asarray(status.is_null()))
        end = self.done + len(status)
        self.done = end - sum(len(group.seeds) for group in groups)
        if not groups:
            return True
        scheduler = self._scheduler if self.has_run else self._start(groups)
        early_stop = EarlyStop(groups)
        try:
            for finished in scheduler.run(groups):
                if finished is not None:
                    self._files.append(this_round.rows(*finished))
                    self.done += len(finished.columns["status"])
                    self._any_succeeded |= "ok" in finished.columns["status"]
                    if not self._any_succeeded and early_stop.should_stop(*finished) and self.done < end:
                        return False
                self._files.flush_if_due()
                self._progress(self.done, self._sweep.planned_runs)
        finally:
            self._files.flush()
        return True

    def close(self) -> None:
        if self._executor is not None:
            self._executor.close()

    def _start(self, groups: Sequence[RunGroup]) -> Scheduler:
        self._executor = start_executor(self._sweep.workload, self._workers, self._address)
        if self._executor.is_local:  # once here, while Ray starts, rather than once in every worker
            warm_up(self._sweep.workload, groups, lambda: _log.info("Compiling for this machine; later runs reuse it."))
        import_writers()
        self._scheduler = Scheduler(self._executor)
        return self._scheduler

"""Submits a sweep to a cluster's head as a Ray Job, follows its output, and fetches its results."""

import gzip
import io
import logging
import pickle
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from raytune_meta.cluster.client import POLL_SECONDS, Cluster, JobState, why_it_ended
from raytune_meta.errors import InputError, SweepError

if TYPE_CHECKING:
    from raytune_meta.spec import Sweep
    from raytune_meta.store.folder import Folder
    from raytune_meta.sweep.reuse import Reuse

STARTED = "The sweep has started."  # printed by the job once it has passed every check
_FOLLOW_SECONDS = 2.0
_log = logging.getLogger("raytune_meta")


class Submission(NamedTuple):
    """What the head needs to run a sweep. The sweep holds the user's files."""

    sweep: "Sweep"
    workers: int | None
    reuse: "Reuse"


class _Pickler(pickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        # Python 3.13 pickles a path under a module that others lack, and the head may have any of them.
        return (_path, (str(thing),)) if isinstance(thing, Path) else NotImplemented


def _path(text: str) -> Path:
    return Path(text)


def pack(submission: Submission) -> bytes:
    pickled = io.BytesIO()
    _Pickler(pickled, protocol=5).dump(submission)
    return gzip.compress(pickled.getvalue(), compresslevel=1)


def unpack(packed: bytes) -> Submission:
    return pickle.loads(gzip.decompress(packed))


def submit_sweep(cluster: Cluster, submission: Submission) -> JobState:
    """Start the sweep, and return once the head has accepted it and no longer needs this machine."""
    name = submission.sweep.info.name
    if (earlier := cluster.latest_job(name)) and not earlier.is_over:
        raise InputError(
            f"`{name}` is already running on this cluster.\nWait for it, give this sweep another name (`--set "
            f"name=...`), or end it with `ray job stop --address {cluster.address} {earlier.id}`."
        )
    job = cluster.start_sweep(name, pack(submission))
    while True:
        state, output = cluster.poll(job)
        if STARTED in output or state.state == "succeeded":
            return state
        if state.is_over:
            raise SweepError(why_it_ended(state, output))
        time.sleep(POLL_SECONDS)


def follow(cluster: Cluster, job: str) -> Iterator[str]:
    """Yield the lines that a job prints after it has started, until it is over."""
    shown = 0
    while True:
        state, output = cluster.poll(job)
        lines = output.partition(f"{STARTED}\n")[2].split("\n")[:-1]
        yield from lines[shown:]
        shown = len(lines)
        if state.is_over:
            return
        time.sleep(_FOLLOW_SECONDS)


def fetch_runs(cluster: Cluster, name: str, folder: "Folder") -> int:
    """Add the runs that the folder lacks, and make the cluster's sweep its current one. Returns their number."""
    folder.check_usable()
    known, added = folder.fetched_files(), 0
    download = cluster.download(name, known, folder.DEFINING_FILES)
    manifest = folder.check_definition(download.top, f"`{name}` on the cluster")  # before anything is made here
    with folder.claimed() as files:
        if lost := known - folder.fetched_files():  # found damaged just now
            known -= lost
            download = cluster.download(name, known, folder.DEFINING_FILES)
        while True:
            added += files.adopt(download.runs, manifest)
            if not download.files_left:
                break
            _log.info("%s runs fetched; %s files to go", f"{added:,}", f"{download.files_left:,}")
            known |= download.runs.keys()
            download = cluster.download(name, known, folder.DEFINING_FILES)
        folder.write_definition(download.top)
    return added

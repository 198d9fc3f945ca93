"""A sweep that runs on a cluster's head as a Ray Job: sending it, following it, and bringing its results home."""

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

STARTED = "The sweep has started."  # the job's word that it has passed every check
_FOLLOW_SECONDS = 2.0
_log = logging.getLogger("raytune_meta")


class Order(NamedTuple):
    """All that the head needs; the sweep holds the user's files."""

    sweep: "Sweep"
    workers: int | None
    retry_failed: bool


class _Pickler(pickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        # Python 3.13 pickles a path under a module that others lack, and the head may have any of them.
        return (_path, (str(thing),)) if isinstance(thing, Path) else NotImplemented


def _path(text: str) -> Path:
    return Path(text)


def pack(order: Order) -> bytes:
    pickled = io.BytesIO()
    _Pickler(pickled, protocol=5).dump(order)
    return gzip.compress(pickled.getvalue(), compresslevel=1)


def unpack(packed: bytes) -> Order:
    return pickle.loads(gzip.decompress(packed))


def submit(cluster: Cluster, order: Order) -> JobState:
    """Returns once the head has accepted the sweep, from when on it needs this machine no more."""
    name = order.sweep.info.name
    if (earlier := cluster.latest_job(name)) and not earlier.is_over:
        raise InputError(
            f"`{name}` is already running on this cluster.\nWait for it, give this sweep another name (`--set "
            f"name=...`), or end it with `ray job stop --address {cluster.address} {earlier.id}`."
        )
    job = cluster.start_sweep(name, pack(order))
    while True:
        state, output = cluster.look_at(job)
        if STARTED in output or state.state == "succeeded":
            return state
        if state.is_over:
            raise SweepError(why_it_ended(state, output))
        time.sleep(POLL_SECONDS)


def follow(cluster: Cluster, job: str) -> Iterator[str]:
    """The lines that a job prints after it has started, until it is over."""
    shown = 0
    while True:
        state, output = cluster.look_at(job)
        lines = output.partition(f"{STARTED}\n")[2].split("\n")[:-1]
        yield from lines[shown:]
        shown = len(lines)
        if state.is_over:
            return
        time.sleep(_FOLLOW_SECONDS)


def fetch(cluster: Cluster, name: str, folder: "Folder") -> int:
    """Adds to the folder the runs that it lacks, and makes the cluster's sweep its present one. Gives their number."""
    folder.check_usable()
    known, added = folder.fetched_files(), 0
    parcel = cluster.parcel(name, known, folder.DEFINING_FILES)
    manifest = folder.check_definition(parcel.top, f"`{name}` on the cluster")  # before anything is made here
    with folder.claimed() as files:
        if lost := known - folder.fetched_files():  # found damaged just now
            known -= lost
            parcel = cluster.parcel(name, known, folder.DEFINING_FILES)
        while True:
            added += files.adopt(parcel.runs, manifest)
            if not parcel.files_left:
                break
            _log.info("%s runs fetched; %s files to go", f"{added:,}", f"{parcel.files_left:,}")
            known |= parcel.runs.keys()
            parcel = cluster.parcel(name, known, folder.DEFINING_FILES)
        folder.write_definition(parcel.top)
    return added

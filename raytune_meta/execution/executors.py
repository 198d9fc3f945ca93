"""Where batches run: in this process, or on Ray."""

import logging
import os
import pickle
import secrets
import tempfile
import time
from collections import deque
from pathlib import Path
from typing import Protocol

from raytune_meta.errors import SweepError
from raytune_meta.execution import relay
from raytune_meta.execution.batch import Batch, Runner
from raytune_meta.execution.child import PACKAGE_PARENT, Child
from raytune_meta.execution.command import tail
from raytune_meta.execution.workload import Columns, Workload

_log = logging.getLogger("raytune_meta")
_CONNECT_SECONDS = 20
_START_SECONDS = 300
_SOCKET_PATH_ROOM = 36  # what Ray's own names leave of the 107 bytes that a socket's path may have
_QUIET_RAY = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9/",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
}


class Executor(Protocol):
    is_local: bool  # its workers share this machine's cache of compiled code
    cores: int  # at work now
    capacity: int  # how many batches it wants at once

    def submit(self, number: int, batch: Batch) -> None: ...

    def collect(self, seconds: float) -> tuple[int, Columns] | None:
        """A finished batch's number and records, or None if there is none within about this long."""

    def close(self) -> None: ...


def start_executor(workload: Workload, workers: int | None, address: str | None) -> Executor:
    """Returns at once; Ray starts in the background."""
    if workers == 0:
        return InProcess(workload)
    return OnRay(workload, workers, address)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class InProcess:
    is_local, cores, capacity = True, 1, 1

    def __init__(self, workload: Workload) -> None:
        self._runner = Runner(workload, isolate_users_code=False)
        self._waiting: deque[tuple[int, Batch]] = deque()

    def submit(self, number: int, batch: Batch) -> None:
        self._waiting.append((number, batch))

    def collect(self, seconds: float) -> tuple[int, Columns] | None:
        number, batch = self._waiting.popleft()
        return number, self._runner.run(batch)

    def close(self) -> None:
        self._runner.close()


class OnRay:
    def __init__(self, workload: Workload, workers: int | None, address: str | None) -> None:
        pickled = pickle.dumps(workload)  # first, as it may refuse
        self.is_local = address is None
        self.cores = (workers or available_cores()) if self.is_local else 0
        self._address, self._most_workers = address, workers
        self._deadline: float | None = time.monotonic() + (_START_SECONDS if self.is_local else _CONNECT_SECONDS)
        scratch = _make_scratch()
        changes = _QUIET_RAY | (_private_ray(scratch) if self.is_local else {})
        self._child = Child(relay.__name__, os.environ | changes, scratch)
        users_own = {"HOME": os.environ.get("HOME")} if self.is_local else {}
        self._send(relay.Settings(address, workers, str(scratch), users_own))
        self._send(("workload", pickled))

    @property
    def capacity(self) -> int:
        if self.is_local:
            return 2 * self.cores
        return self._most_workers or 2 * self.cores + 16  # the queue is what tells an autoscaler to grow

    def submit(self, number: int, batch: Batch) -> None:
        self._send(("batch", number, pickle.dumps(batch)))

    def collect(self, seconds: float) -> tuple[int, Columns] | None:
        try:
            if not self._child.connection.poll(seconds):
                if self._deadline is not None and time.monotonic() > self._deadline:
                    raise self._failure("no answer came in time")
                return None
            kind, *details = self._child.connection.recv()
        except (EOFError, OSError):
            raise self._failure(self._last_words()) from None
        if kind == "error":
            raise self._failure(details[0])
        if kind == "cores":
            self._deadline, self.cores = None, details[0]
        elif kind == "warning":
            _log.warning(details[0])
        return (details[0], pickle.loads(details[1])) if kind == "done" else None

    def close(self) -> None:
        self._child.end()

    def _send(self, message: object) -> None:
        try:
            self._child.connection.send(message)
        except OSError:
            while True:  # the relay has ended, and `collect` raises on reaching the reason
                self.collect(1)

    def _last_words(self) -> str:
        lines = tail(self._child.log).strip().splitlines()
        return lines[-1][:500] if lines else "its process ended"

    def _failure(self, cause: str) -> SweepError:
        cause = cause.strip().rstrip(".")
        if self._deadline is None:
            return SweepError(f"Ray failed during the sweep: {cause}.")
        if self.is_local:
            return SweepError(f"Ray did not start: {cause}.\n`--workers 0` runs the sweep without it.")
        return SweepError(
            f"No Ray cluster could be joined at {self._address}: {cause}.\n"
            "Check that the cluster is up, that the port is its head's (6379, or 10001 with ray://), that no firewall "
            "is in the way, and that this machine has the cluster's token and its versions of Ray and Python."
        )


def _make_scratch() -> Path:
    is_short = len(os.fsencode(tempfile.gettempdir())) + len("/rm-12345678") <= _SOCKET_PATH_ROOM
    return Path(tempfile.mkdtemp(prefix="rm-", dir=None if is_short else "/tmp"))


def _private_ray(scratch: Path) -> dict[str, str]:
    """The environment of a Ray that listens on loopback only and contacts nothing."""
    # While this file exists in its home, Ray does not probe cloud-metadata addresses; it has no switch for that.
    (scratch / "ray_bootstrap_config.yaml").write_text("{}")
    paths = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    if "site-packages" not in PACKAGE_PARENT.parts:
        paths.insert(0, str(PACKAGE_PARENT))  # a checkout that is run without being installed
    return {
        "HOME": str(scratch),
        "PYTHONUSERBASE": os.environ.get("PYTHONUSERBASE") or os.path.expanduser("~/.local"),  # noqa: PTH111
        "PYTHONPATH": os.pathsep.join(filter(None, paths)),
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # on Linux too, this is what keeps every port on loopback
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
    }

"""The process that talks to Ray. It takes batches from the sweep, submits them as tasks, and sends back results.

Ray lives in a process of its own so that it starts while the sweep compiles, needs no change to a notebook's
environment, cannot clash with a `ray.init()` of the user's, and can be ended at once from outside.
"""

import logging
import queue
import threading
import time
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from raytune_meta import __version__
from raytune_meta.execution.child import keep_from_children
from raytune_meta.fingerprint import package_fingerprint

_RETRIES = 20  # of a batch whose worker or node died; users' code cannot cause that, as it runs in a sandbox
_OBJECT_STORE_BYTES = 256 * 2**20
_CENSUS_SECONDS = 1.0


class Settings(NamedTuple):
    address: str | None
    workers: int | None
    scratch: str
    worker_environment: dict[str, str | None]  # to put back what was changed for Ray's own processes


def main(connection: Connection) -> None:
    keep_from_children(connection)
    settings: Settings = connection.recv()
    events: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(connection, events), daemon=True).start()
    try:
        _Relay(connection, settings, events).serve()
    except Exception as error:
        connection.send(("error", f"{type(error).__name__}: {error}"))


def _listen(connection: Connection, events: queue.SimpleQueue[tuple[Any, ...]]) -> None:
    """Always reading, so that the sweep never blocks in sending while we block in answering."""
    try:
        while True:
            events.put(connection.recv())
    except (EOFError, OSError):
        events.put(("stop",))


def _make_task(settings: Settings) -> Any:
    expected, environment = package_fingerprint(), settings.worker_environment

    def run_batch(workload: bytes, batch: bytes) -> Any:
        """A closure, so that it travels by value and works on a node with any version of the package, or none."""
        import os
        import socket

        for name, value in environment.items():
            os.environ.pop(name, None) if value is None else os.environ.update({name: value})
        try:
            import raytune_meta
            from raytune_meta import fingerprint

            found = f"raytune_meta {raytune_meta.__version__} (code {fingerprint.package_fingerprint()[:8]})"
            if fingerprint.package_fingerprint() == expected:
                from raytune_meta.execution.batch import run_pickled

                return run_pickled(workload, batch)
        except (ImportError, AttributeError) as error:
            found = f"no usable raytune_meta ({error})"
        import ray

        return ray.get_runtime_context().get_node_id(), socket.gethostname(), found

    return run_batch


class _Relay:
    def __init__(self, connection: Connection, settings: Settings, events: queue.SimpleQueue[tuple[Any, ...]]) -> None:
        import ray

        self._ray, self._connection, self._events = ray, connection, events
        quiet = {"log_to_driver": False, "logging_level": logging.ERROR}
        if settings.address is None:
            ray.init(
                address="local",
                num_cpus=settings.workers,
                num_gpus=0,
                include_dashboard=False,
                object_store_memory=_OBJECT_STORE_BYTES,
                _temp_dir=settings.scratch,
                **quiet,
            )
        else:
            ray.init(address=settings.address, **quiet)
        self._task = ray.remote(num_cpus=1, max_retries=_RETRIES)(_make_task(settings))
        self._workload: Any = None
        self._refused_nodes: set[str] = set()
        self._cores = -1

    def serve(self) -> None:
        next_census = 0.0
        while True:
            if time.monotonic() >= next_census:
                self._count_cores()
                next_census = time.monotonic() + _CENSUS_SECONDS
            try:
                kind, *details = self._events.get(timeout=_CENSUS_SECONDS)
            except queue.Empty:
                continue
            if kind == "stop":
                self._ray.shutdown()
                return
            if kind == "workload":
                self._workload = self._ray.put(details[0])
            elif kind == "batch":
                self._submit(*details)
            else:
                self._deliver(*details)

    def _submit(self, number: int, batch: bytes) -> None:
        task = self._task
        if self._refused_nodes:
            task = task.options(label_selector={"ray.io/node-id": f"!in({','.join(sorted(self._refused_nodes))})"})
        reference = task.remote(self._workload, batch)
        reference.future().add_done_callback(lambda done: self._events.put(("done", number, batch, done, reference)))

    def _deliver(self, number: int, batch: bytes, future: Any, _reference: Any) -> None:
        result = future.result()
        if isinstance(result, bytes):
            self._connection.send(("done", number, result))
            return
        node, host, found = result
        if node not in self._refused_nodes:
            self._refused_nodes.add(node)
            ours = f"{__version__} (code {package_fingerprint()[:8]})"
            self._connection.send(("warning", f"Node {host} has {found}, and this sweep has {ours}: it gets no runs."))
            if self._count_cores() == 0:
                raise RuntimeError("no node has this version of raytune_meta. Install it on them, as `ray up` does")
        self._submit(number, batch)

    def _count_cores(self) -> int:
        usable = (node for node in self._ray.nodes() if node["Alive"] and node["NodeID"] not in self._refused_nodes)
        cores = int(sum(node["Resources"].get("CPU", 0) for node in usable))
        if cores != self._cores:
            self._cores = cores
            self._connection.send(("cores", cores))
        return cores

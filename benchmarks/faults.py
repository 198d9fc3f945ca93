"""Kills drivers, workers and nodes at random under running sweeps, and checks that the results do not notice.

    python -m benchmarks.faults [--kills 100] [--seed 1]

Needs Linux and root: the cluster is a head and two nodes made of namespaces, with no way out. The seed fixes who is
killed and after how long; what each process is doing just then is up to the machine.
"""

import argparse
import itertools
import random
import signal
import sys
import tempfile
import time
from collections import Counter, deque

from tests.cluster.hosts import Network, wait_until, why_no_hosts
from tests.cluster.sweeps import bits, files, set_pace, stored, write_sweep

VICTIMS = ("driver", "worker", "node")
_KILLS_A_SWEEP = 10
_PACE = 0.1  # seconds a run while kills are due, so that the sweep lasts
_SWEEPS = {
    "grid": {
        "algorithm": [{"name": "climber.py:optimize", "vary": {"step": [0.02, 0.1, 0.5]}}, {"name": "pso"}],
        "vary": {},
        "runs": 100,
    },
    "tune": {
        "vary": {"step": {"low": 0.01, "high": 1, "log": True}},
        "design": {"kind": "tune", "total_runs": 500},
        "runs": 10,
    },
}


class Campaign:
    def __init__(self, network, seed):
        self._network, self._random = network, random.Random(seed)
        self._head = network.add("head")
        self._head.start_ray("--head", "--include-dashboard=false", cores=0).finish()
        self._nodes = deque(self._new_node() for _ in range(2))

    def disturb(self, kind, number, victims):
        """Runs one sweep, taking its kills from the front of `victims`. Gives those that it met, and its rows."""
        head = self._head
        self._sweep = write_sweep(head.home, f"{kind}{number}", **_SWEEPS[kind], seed=number)
        out, calm = (head.home / folder / f"{kind}{number}" for folder in ("results", "calm"))
        set_pace(self._nodes, _PACE)
        self._start_driver()
        seen, met = {}, Counter()
        while victims and met.total() < _KILLS_A_SWEEP:
            self._await_the_moment(out, victims[0])
            seen |= _still_there(seen, out)
            if not self._driver.is_running:
                break
            if self._kill(victims[0]):
                met[victims.popleft()] += 1
        set_pace(self._nodes, 0)
        head.run_ours("sweep", self._sweep, "--workers", 0, "--out", calm.relative_to(head.home))
        self._driver.finish()
        _still_there(seen, out)
        assert bits(out) == bits(calm), "the runs differ from those of an undisturbed sweep"
        for table in calm.glob("tables/*.csv"):
            assert (out / "tables" / table.name).read_text() == table.read_text(), f"{table.name} differs"
        return met, len(stored(out))

    def _await_the_moment(self, out, victim):
        """Mostly amid the runs; a driver is as often killed while it starts, or just after another kill."""
        at_once, delay = self._random.random() < 0.5, self._random.random()
        if victim == "driver" and at_once:
            time.sleep(5 * delay)
            return
        before = len(files(out))
        wait_until(lambda: len(files(out)) > before or not self._driver.is_running, "more runs")
        time.sleep(delay)

    def _kill(self, victim):
        """False if there was none to kill."""
        if victim == "driver":
            self._driver.send(signal.SIGKILL)
            if self._driver.process.wait() == 0:
                return False
            self._start_driver()
        elif victim == "worker":
            busy = [each for node in self._nodes for each in node.processes("run_batch")]
            if not busy:
                return False
            busy[0].kill()
        else:
            self._nodes.popleft().destroy()
            self._nodes.append(self._new_node())
        return True

    def _start_driver(self):
        self._driver = self._head.start_ours("sweep", self._sweep, "--address", "auto")

    def _new_node(self):
        node = self._network.add(f"node{len(self._network.hosts)}")
        set_pace([node], _PACE)
        node.start_ray(f"--address={self._head.address}:6379").finish()
        return node


def _still_there(seen, out):
    now = files(out)
    assert seen.items() <= now.items(), "a stored file was lost or changed"
    return now


def run(network, victims, seed, kinds=tuple(_SWEEPS)):
    """Yields the kind, the kills and the rows of each sweep, until every victim has been killed."""
    campaign, waiting = Campaign(network, seed), deque(victims)
    for number, kind in enumerate(itertools.cycle(kinds), 1):
        yield kind, *campaign.disturb(kind, number, waiting)
        if not waiting:
            return


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if reason := why_no_hosts():
        sys.exit(reason)
    victims = random.Random(arguments.seed).choices(VICTIMS, k=arguments.kills)
    kills, all_rows, start = Counter(), 0, time.monotonic()
    with tempfile.TemporaryDirectory() as folder, Network(folder) as network:
        for kind, met, rows in run(network, victims, arguments.seed):
            kills, all_rows = kills + met, all_rows + rows
            print(f"{kind}: {rows:,} rows, identical after kills of {dict(met)}", flush=True)
    minutes = (time.monotonic() - start) / 60
    print(f"{kills.total()} kills {dict(kills)} in {minutes:.0f} min: {all_rows:,} rows, none lost, doubled or changed")


if __name__ == "__main__":
    main()

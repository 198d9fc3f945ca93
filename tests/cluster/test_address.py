"""`sweep --address`, and addresses that lead nowhere."""

import http.server
import json
import os
import socket
import threading
import time

import pytest

from raytune_meta.execution.address import cluster_address, jobs_address
from tests.cluster.hosts import wait_until
from tests.cluster.sweeps import GRID_RUNS, bits, nodes, set_pace, stored, write_sweep
from tests.support import SMALL


@pytest.mark.parametrize(
    ("given", "inherited", "meant"),
    [
        ("Head.lab", "", "head.lab:6379"),
        (" 10.0.0.1:7000 ", "other:1", "10.0.0.1:7000"),
        ("ray://head", "", "ray://head:10001"),
        ("[::1]:6379", "", "[::1]:6379"),
        ("AUTO", "", "auto"),
        ("auto", "head:6380", "head:6380"),
        ("auto", "http://127.0.0.1:8265", "auto"),
    ],
)
def test_an_address_is_completed(given, inherited, meant, monkeypatch):
    monkeypatch.setenv("RAY_ADDRESS", inherited)
    assert cluster_address(given) == meant


def test_a_jobs_address_is_completed():
    assert jobs_address("head") == jobs_address("http://head:8265/") == "http://head:8265"


@pytest.mark.parametrize(
    ("command", "address", "advice"),
    [
        ("sweep", "http://127.0.0.1:9", "submit FILE --address http://127.0.0.1:9"),
        *(("sweep", address, "HOST:6379") for address in ("", "local", "head:port", "ssh://head", "a b", "a..b")),
        *(("submit", address, "ray dashboard") for address in ("", "auto", "ray://127.0.0.1:9", "127.0.0.1:6379")),
    ],
)
def test_an_address_of_the_wrong_kind_is_bad_input(command, address, advice, cli, tmp_path):
    (tmp_path / "s.yaml").write_text(json.dumps(SMALL))
    done = cli(command, "s.yaml", "--address", address)
    assert (done.status, advice in done.err) == (2, True), done.err
    assert not (tmp_path / "results").exists()


@pytest.fixture
def ports():
    """On loopback: one that is closed, and one with a web server that is not Ray's."""

    class Quiet(http.server.BaseHTTPRequestHandler):
        def log_message(self, *_):
            """Nothing."""

    with socket.socket() as closed, http.server.HTTPServer(("127.0.0.1", 0), Quiet) as server:
        closed.bind(("127.0.0.1", 0))
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield {"closed": closed.getsockname()[1], "web": server.server_port}
        server.shutdown()


@pytest.mark.parametrize(
    ("command", "address", "cause"),
    [
        ("sweep", "127.0.0.1:{closed}", "Connection refused"),
        ("sweep", "ray://127.0.0.1:{closed}", "Connection refused"),
        ("sweep", "127.0.0.1:{web}", "a web server answers there"),
        ("submit", "http://127.0.0.1:{closed}", "Nothing answers"),
        ("fetch", "http://127.0.0.1:{web}", "did not answer as Ray Jobs should"),
    ],
)
def test_an_address_without_ray_says_what_to_check(command, address, cause, ports, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("RAY_AUTH_TOKEN", "0" * 64)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "s.yaml").write_text(json.dumps(SMALL))
    done = cli(command, "s.yaml", "--address", address.format(**ports))
    assert (done.status, cause in done.err, "Check that" in done.err) == (1, True, True), done.err


@pytest.mark.system
def test_auto_is_refused_at_once_on_a_machine_without_ray(network):
    laptop = network.add("laptop")
    assert "not one of its nodes" in laptop.run_ours("sweep", write_sweep(laptop.home), "--address", "auto", status=1)


@pytest.mark.system
def test_a_head_that_never_answers_is_given_up_within_30_seconds(network):
    laptop, head = network.add("laptop"), network.add("head")
    head.set_cable(plugged=False)
    laptop.ip(f"neighbour add {head.address} lladdr 02:00:00:00:00:01 dev eth0")  # so that packets just vanish
    laptop.write(".ray/auth_token", network.token)
    sweep, start = write_sweep(laptop.home), time.monotonic()
    commands = [laptop.start_ours(command, sweep, "--address", head.address) for command in ("sweep", "submit")]
    assert all("Check that the cluster is up" in command.finish(status=1) for command in commands)
    busy = max(1.0, os.getloadavg()[0] / 2)
    assert time.monotonic() - start < 30 * busy


@pytest.mark.system
def test_a_sweep_waits_for_good_nodes_and_outlasts_cut_cables_but_not_its_head(network):
    laptop, head, odd, first, second = map(network.add, ("laptop", "head", "odd", "first", "second"))
    with (odd.package / "errors.py").open("a") as module:
        module.write("# Another version.\n")
    sweep, joining = write_sweep(head.home), f"--address={head.address}:6379"
    set_pace(network.hosts, 0.3)
    head.start_ray("--head", "--include-dashboard=false", cores=0).finish()

    asked_before = head.traffic()["asked_the_internet"]
    driver = head.start_ours("sweep", sweep, "--address", "localhost", RAY_ADDRESS="http://127.0.0.1:9")
    out = head.home / "results/study"
    wait_until(lambda: driver.has_said("No node can take runs yet"), "the sweep to join")
    odd.start_ray(joining).finish()
    wait_until(lambda: driver.has_said("Node odd has raytune_meta"), "the odd node to be named")
    for started in [host.start_ray(joining) for host in (first, second)]:
        started.finish()
    wait_until(lambda: nodes(out) == {"first", "second"} or not driver.is_running, "runs from the new nodes")

    def runs_of(host):
        return stored(out)["node"].to_pylist().count(host.name)

    first.set_cable(plugged=False)
    time.sleep(2)
    before = runs_of(first)
    first.set_cable(plugged=True)
    wait_until(lambda: runs_of(first) > before + 2 or not driver.is_running, "the node to work again")
    second.set_cable(plugged=False)  # until Ray has given it up: its batch holds the sweep back till then
    set_pace(network.hosts, 0)
    write_sweep(laptop.home)
    laptop.run_ours("sweep", sweep, "--workers", 0, "--out", "alone")
    assert driver.finish().count("it gets no runs") == 1
    second.set_cable(plugged=True)
    assert nodes(out) == {"first", "second"}
    assert bits(out) == bits(laptop.home / "alone")
    assert head.traffic()["asked_the_internet"] == asked_before
    assert head.traffic()["IpOutNoRoutes"] == 0

    laptop.write(".ray/auth_token", network.token)
    assert "not one of its nodes" in laptop.run_ours("sweep", sweep, "--address", head.address, status=1)
    set_pace([first], 0.05)
    client = laptop.start_ours(
        "sweep", sweep, "--address", f"ray://{head.address}", RAY_CLIENT_RECONNECT_GRACE_PERIOD=0
    )
    wait_until(lambda: len(stored(laptop.home / "results/study")) or not client.is_running, "runs through ray://")
    print(head.run("sh", "-c", "tail -n 20 /tmp/ray/session_latest/logs/ray_client_server*.err"))  # shown on failure
    assert client.is_running, client.output
    for process in head.processes():
        process.kill()
    assert "failed during the sweep" in client.finish(status=1)
    assert 0 < len(kept := bits(laptop.home / "results/study")) < GRID_RUNS
    assert set(kept) < set(bits(out))
    assert laptop.traffic()["asked_the_internet"] == ""

"""What a head or a worker with other code answers."""

import re
import sys
from unittest import mock

import pytest

from raytune_meta.cluster import head_script
from raytune_meta.execution import ray_process

LACKS = [
    ("raytune_meta.util.fingerprint", r"raytune_meta [\d.]+ \(other modules\)"),
    ("raytune_meta", "no usable raytune_meta"),
    ("nothing", r"raytune_meta [\d.]+ \(code \w{8}\)"),
]


@pytest.mark.parametrize(("module", "found"), LACKS)
def test_a_head_with_other_code_says_so_and_asks_for_ray_up(module, found, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(SystemExit, match=rf"(?s)has {found}.*this sweep has ours.*versions differ. Run `ray up`"):
        head_script.start_sweep(tmp_path, "ours", "another fingerprint")


@pytest.mark.parametrize(("module", "found"), LACKS)
def test_a_worker_with_other_code_names_it_and_runs_nothing(module, found, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.setitem(sys.modules, "ray", mock.Mock())
    run_batch = ray_process._make_task(ray_process.Settings(None, None, "", "another fingerprint", {}))
    *_, answer = run_batch(None, b"")
    assert re.match(found, answer)

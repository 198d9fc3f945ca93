from collections import Counter

import pytest

from benchmarks import faults


@pytest.mark.system
def test_a_tuning_ends_with_the_same_bits_after_a_worker_a_node_and_its_driver_are_killed(network):
    victims = ["worker", "node", "driver"]
    sweeps = list(faults.run(network, victims, seed=2, kinds=["tune"]))  # it asserts that the rows are the same
    assert sum((met for _, met, _ in sweeps), Counter()) == Counter(victims)
    assert all(rows > 100 for *_, rows in sweeps)

import pytest

from tests.cluster.hosts import Network, why_no_hosts


@pytest.fixture
def network(tmp_path):
    if reason := why_no_hosts():
        pytest.skip(reason)
    with Network(tmp_path) as made:
        yield made

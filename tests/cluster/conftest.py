import pytest

from tests.cluster.hosts import Network, why_no_hosts


@pytest.fixture
def network(request, tmp_path):
    assert request.node.get_closest_marker("system"), "a test on namespace hosts must be marked `system`"
    if reason := why_no_hosts():
        pytest.skip(reason)
    with Network(tmp_path) as made:
        yield made

from contextlib import ExitStack

import pytest
from bft import PATIENCE, TAGS, Gateway, Node, Replica


@pytest.fixture
def make_node(tmp_path_factory, peer):
    """`make_node(tables, replicas=4, **gateways)` gives a bft node around `peer`, which is not yet started."""
    with ExitStack() as stack:

        def host(kind, name):
            made = kind(tmp_path_factory.mktemp(name), name)
            stack.callback(made.close)
            return made

        def make(tables=TAGS, replicas=4, node=PATIENCE, **gateways):
            gateways = gateways or {"g": ""}
            hosts = [host(Replica, f"r{number + 1}") for number in range(replicas)]
            return Node(hosts, [host(Gateway, name) for name in gateways], gateways, peer.device() + tables, node)

        yield make

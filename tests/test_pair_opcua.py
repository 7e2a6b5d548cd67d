"""The OPC UA servers of a pair, with asyncua as the client."""

from contextlib import ExitStack, suppress

import pytest
from asyncua import ua
from asyncua.sync import Client, ThreadLoop
from host import free_port, wait_for

pytest_plugins = ["pair_fixtures"]

HEALTHY, DEGRADED, NO_DATA = 255, 100, 1
LEVEL = ua.ObjectIds.Server_ServiceLevel
PRESSURE = "ns=2;s=pressure"


class Levels(list):
    def datachange_notification(self, node, value, data):
        self.append(value)

    def status_change_notification(self, status):
        pass


@pytest.fixture
def connect():
    with ThreadLoop() as loop, ExitStack() as stack:

        def leave(client):
            with suppress(Exception):
                client.disconnect()

        def connect(member):
            client = Client(f"opc.tcp://{member.opcua}", timeout=5, tloop=loop)
            stack.callback(leave, client)
            client.connect()
            return client

        yield connect


def read(client, node):
    return client.get_node(node).read_value()


def assert_refuses_writes(client):
    with pytest.raises(ua.uaerrors.BadOutOfService):
        client.get_node(PRESSURE).write_value(9.0)


def test_client_follows_the_service_level_to_the_active_host(make_pair, connect):
    pair = make_pair()
    for member in pair.a, pair.b:
        member.opcua = f"127.0.0.1:{free_port()}"
        member.more = f'opcua = "{member.opcua}"\nopcua_anonymous = "operator"'
    pair.start()

    def find_active():
        for member in pair.b, pair.a:
            # A server that is dead, or changes its role, gives no answer.
            with suppress(OSError, ua.UaError):
                if read(client := connect(member), LEVEL) >= 200:
                    return client

    active, standby = wait_for(find_active), connect(pair.b)
    assert [read(client, LEVEL) for client in (active, standby)] == [HEALTHY, DEGRADED]
    uris = [client.find_servers()[0].ApplicationUri for client in (active, standby)]
    assert [uri.split(":plantward:")[1] for uri in uris] == ["main:a", "main:b"]
    for client, own_first in (active, uris), (standby, uris[::-1]):
        redundancy = client.nodes.server.get_child("ServerRedundancy")
        assert redundancy.read_type_definition() == ua.NodeId(ua.ObjectIds.NonTransparentRedundancyType)
        assert redundancy.get_child("RedundancySupport").read_value() == ua.RedundancySupport.Warm
        assert redundancy.get_child("ServerUriArray").read_value() == uris
        assert client.nodes.server.get_child("ServerArray").read_value() == own_first

    active.get_node(PRESSURE).write_value(2.0)
    assert_refuses_writes(standby)

    pair.a.kill()
    active = wait_for(find_active)
    assert read(active, ua.ObjectIds.Server_ServerArray) == uris[::-1]
    assert read(active, PRESSURE) == 2
    active.get_node(PRESSURE).write_value(3.0)

    # Without a second vote its lease ends.
    levels = Levels()
    active.create_subscription(20, levels).subscribe_data_change(active.get_node(LEVEL))
    wait_for(lambda: levels)
    pair.w.kill()
    wait_for(lambda: levels == [HEALTHY, NO_DATA])
    assert_refuses_writes(active)
    assert pair.b.api.tag("pressure")["value"] == 3


def test_single_node_is_healthy_and_not_redundant(start_host, connect):
    address = f"127.0.0.1:{free_port()}"
    host = start_host("", f'opcua = "{address}"\nopcua_anonymous = "viewer"')
    host.opcua = address
    client = connect(host)
    assert read(client, LEVEL) == HEALTHY
    assert not read(client, ua.ObjectIds.Server_ServerRedundancy_RedundancySupport)
    [uri] = read(client, ua.ObjectIds.Server_ServerArray)
    assert uri.endswith(":plantward:main")

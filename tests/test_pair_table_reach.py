"""The active host loses its devices or its clients' network, with each kind of lease."""

pytest_plugins = ["pair_network"]

# In a beacon's calls: longer than the standby needs to find that it is better placed, and to stay so.
A_HANDOVER = 6


def check_handover(station, lack):
    b = station.b
    station.settle(b)
    station.acknowledge_failover(b)
    assert f"a hands over, since it has lost {lack}." in b.notes()
    station.command(b)


def test_the_standby_takes_over_if_it_alone_has_the_devices_or_the_clients_network_and_they_do_not_flap(station):
    a, b, plc, clients, network = station.a, station.b, station.plc, station.clients, station.network
    station.command(a)
    network.cut(plc, a, b)
    a.api.wait_for_tag("step", quality="stale")
    clients.wait_for_calls(b, A_HANDOVER)
    assert (a.state(), b.state(), a.pair()["epoch"]) == ("active", "standby", 1)

    network.mend(plc, b)
    check_handover(station, "1 device")

    # The first host is mended, and the fault moves to the other one, which is how flapping would begin.
    network.mend(plc, a)
    network.cut(clients, b)
    clients.wait_for_calls(a, A_HANDOVER + 1)
    assert (a.state(), b.state(), b.pair()["epoch"]) == ("standby", "active", 2)
    network.mend(clients, b)
    clients.wait_for_calls(b, 1)
    assert station.switch_over(b)["outcome"] == "done"
    station.settle(a)
    station.command(a)

    network.cut(clients, a)
    check_handover(station, "the clients' network")
    station.check_writes(a, b, a, b)

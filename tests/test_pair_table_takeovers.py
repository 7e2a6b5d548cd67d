"""The active host fails, with each kind of lease."""

import pytest
from host import wait_for
from pair_plc import HEARTBEAT, PORT

pytest_plugins = ["pair_network"]


def check_return(station, old):
    """The standby passes a command on, and does not take the lease back."""
    new = station.other(old)
    station.settle(new)
    station.check_stays_active(new)
    station.command(old, writer=new)
    assert old.state() == "standby" and old.pair()["copy"]["state"] == "current"


def test_the_standby_takes_over_from_a_host_that_crashes_freezes_or_is_cut_off_and_there_is_no_fail_back(station):
    a, b = station.a, station.b
    station.command(a)
    assert [(host["role"], host["state"]) for host in b.pair()["hosts"]] == [
        ("primary", "active"),
        ("backup", "standby"),
    ]
    assert (a.pair()["arbiter"], a.pair()["lease"], station.raised(a)) == (station.lease, "held", set())

    a.kill()
    station.check_takeover(b)
    a.start()
    check_return(station, a)
    station.check_writes(a, b)

    # Just after a write, since one that is caught between the last check and the wire may land late.
    station.plc.wait_for_more(HEARTBEAT, b, 1)
    b.freeze()
    station.check_takeover(a)
    b.thaw()
    station.settle(a)
    station.command(b, writer=a)
    station.check_writes(a, b, a)

    station.network.cut(a)
    station.check_takeover(b)
    a.wait_until("waiting")
    station.check_refusal(a)
    station.network.mend(a)
    check_return(station, a)
    station.check_writes(a, b, a, b)


@pytest.mark.parametrize("lease", ["witness"])
def test_a_write_that_was_under_way_at_a_cut_does_not_land_when_the_network_is_mended(station):
    a, b = station.a, station.b
    station.command(a)
    with station.plc.losing_setpoints_of(a):
        assert a.api.write("setpoint", 999)["outcome"] == "unknown"
        station.network.cut(a)
    b.wait_until("active")
    station.command(b)
    station.network.mend(a)
    wait_for(lambda: a.unsent_bytes(PORT) == 0, timeout=30)
    station.plc.wait_for_more(HEARTBEAT, b, 2)
    station.check_writes(a, b)

"""The active host loses the other two voters, with each kind of lease."""

import time

import pytest
from history_client import recorded
from host import wait_for
from pair_plc import STEP

pytest_plugins = ["pair_network"]


def test_the_active_host_goes_on_with_one_other_vote_and_with_none_only_records_until_it_is_promoted(station):
    a, b, plc = station.a, station.b, station.plc
    station.lose_arbiter()
    station.wait_for_alarms(a, "arbiter")
    station.command(a)
    assert (a.state(), b.state()) == ("active", "standby")
    station.restore_arbiter()
    # By then a witness that has restarted votes again.
    station.check_stays_active(a)
    station.wait_for_alarms(a)

    # Only the link between the two: both reach the arbiter, and exactly one stays active.
    station.network.cut(a, b)
    station.wait_for_alarms(a, "standby")
    b.wait_until("waiting")
    station.check_stays_active(a)
    station.command(a)
    assert (b.state(), a.pair()["epoch"]) == ("waiting", 1)
    assert "b is behind, or out of reach." in a.notes()
    station.network.mend(a, b)
    station.settle(a)
    station.wait_for_alarms(a)

    b.kill()
    station.wait_for_alarms(a, "standby")
    station.command(a)
    assert not [note for note in a.notes() if "lost the lease" in note]

    station.lose_arbiter()
    lost = time.time()
    a.wait_until("waiting")
    step = a.api.tag("step")["value"]
    a.wait_for_alarm(station.alarm("lease"))
    a.wait_for_event("a has lost the lease, and writes nothing.", kind="pair")
    station.check_refusal(a)
    plc.wait_for_more(STEP, a, 6)
    wait_for(lambda: {step + 1, step + 2} <= {value for _, value, _ in recorded(a.api, "step")})
    assert a.api.tag("step")["quality"] == "good"
    assert plc.writes()[-1].time < lost + a.pair()["takeover_ms"] / 1000

    station.promote(a)
    station.command(a)
    assert a.pair()["lease"] == "alone"
    wait_for(lambda: "lease" not in station.raised(a))
    station.check_writes(a)


@pytest.mark.parametrize("lease", ["witness"])
def test_a_witness_that_has_restarted_counts_as_missing_until_it_can_vote(station):
    """Whoever restarts the hosts in turn goes by this. A witness gives no vote for a lease after its start."""
    a = station.a
    station.lose_arbiter()
    wait_for(lambda: a.pair()["arbiter_trouble"])
    started = time.monotonic()
    station.restore_arbiter()
    wait_for(lambda: a.pair()["arbiter_trouble"] is None)
    assert time.monotonic() - started >= a.pair()["takeover_ms"] / 1000

"""A host starts without the other one, with each kind of lease."""

import pytest

pytest_plugins = ["pair_network"]


def check_waits(station, host):
    writes = station.plc.writes()
    host.start()
    host.wait_for_alarm(station.alarm("lease"))
    station.check_refusal(host)
    assert (host.state(), host.pair()["lease"]) == ("waiting", "none")
    assert station.plc.writes() == writes


def test_a_host_that_finds_neither_peer_nor_lease_waits_until_an_admin_promotes_it(unstarted):
    station, a = unstarted, unstarted.a
    station.plc.serve_lease(False)
    operator = a.client("operator")
    check_waits(station, a)
    assert "Make sure that b is off" in a.pair()["promotion_warning"]
    assert operator.post("pair/promote", json={}).status_code == 403 and a.state() == "waiting"
    station.promote(a)
    station.command(a)
    station.check_writes(a)


def test_after_a_power_loss_only_the_host_that_was_last_active_resumes(station):
    a, b = station.a, station.b
    assert station.switch_over(a)["outcome"] == "done"
    station.settle(b)
    value = station.command(b)
    station.lose_power()

    station.plc.start()
    station.restore_arbiter()
    check_waits(station, a)
    assert a.pair()["arbiter_trouble"] is None and "b was the last one active" in a.pair()["promotion_warning"]
    a.kill()

    b.start().wait_until("active")
    b.wait_for_event("b is active, again, as it was the last one.", kind="pair")
    b.api.wait_for_tag("setpoint", value=value, quality="good")
    station.command(b)
    station.check_writes(a, b)


@pytest.mark.parametrize("lease", ["registers"])
def test_after_a_power_loss_that_cleared_the_registers_even_the_last_active_host_waits(station):
    station.command(station.a)
    station.lose_power()
    station.plc.start(is_blank=True)
    check_waits(station, station.a)
    assert station.a.pair()["arbiter_trouble"] is None
    station.check_writes(station.a)

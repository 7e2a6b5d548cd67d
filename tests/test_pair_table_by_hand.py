"""Switchovers, and the pair without an arbiter, which has no other way to change roles."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from history_client import recorded
from host import wait_for

pytest_plugins = ["pair_network"]


@pytest.mark.parametrize("lease", ["witness", "registers", None])
def test_a_switchover_loses_no_sample_and_no_command_at_either_host(station):
    a, b = station.a, station.b
    a.api.wait_for_tag("setpoint", quality="good")
    values, answers, is_over = itertools.count(1), {a: {}, b: {}}, threading.Event()

    def stream(host):
        while not is_over.wait(0.03):
            value = next(values)
            answers[host][value] = host.api.write("setpoint", value)

    def wait_for_commands():
        enough = {host: len(got) + 5 for host, got in answers.items()}
        wait_for(lambda: all(len(answers[host]) >= count for host, count in enough.items()))

    with ThreadPoolExecutor() as pool:
        streams = [pool.submit(stream, host) for host in (a, b)]
        try:
            wait_for_commands()
            # Asked first of the active host, and then of the standby.
            for new in (b, a):
                assert station.switch_over(a)["outcome"] == "done"
                station.settle(new)
                wait_for_commands()
        finally:
            is_over.set()
        for ended in streams:
            ended.result()

    answers = answers[a] | answers[b]
    assert {value: answer for value, answer in answers.items() if answer["outcome"] != "done"} == {}
    assert sorted(value for _, value in station.setpoints()) == sorted(answers)
    assert station.writers() == ["a", "b", "a"]

    last = a.api.tag("step")["value"]
    samples = wait_for(lambda: (samples := recorded(a.api, "step")) and samples[-1][1] > last and samples)
    steps = [value for value, _ in itertools.groupby(value for _, value, _ in samples)]
    assert steps == list(range(len(steps))) and {quality for *_, quality in samples} == {"good"}
    assert a.api.json("history", tag="step")["gaps"] == [] and station.raised(a) == set()
    assert "b is active, since a handed over. Its epoch is 2." in a.notes()


@pytest.mark.parametrize("lease", [None])
def test_without_an_arbiter_the_active_host_goes_on_alone_and_the_standby_takes_over_only_when_promoted(station):
    a, b = station.a, station.b
    station.network.cut(a, b)
    station.wait_for_alarms(a, "standby")
    station.command(a)
    assert (a.state(), a.pair()["arbiter"], a.pair()["lease"]) == ("active", "none", "alone")
    station.network.mend(a, b)
    station.settle(a)

    a.kill()
    b.wait_for_alarm(station.alarm("lease"))
    station.check_refusal(b)
    assert b.state() == "waiting"
    station.check_writes(a)
    station.promote(b)
    station.command(b)
    station.check_writes(a, b)

"""The active host hangs while its process lives, with each kind of lease."""

from concurrent.futures import ThreadPoolExecutor

pytest_plugins = ["pair_network"]


def test_a_host_whose_engine_or_disk_hangs_loses_the_lease_to_the_standby(station):
    a, b = station.a, station.b
    for old, new, hang in [(a, b, a.hung_engine), (b, a, b.hung_disk)]:
        with ThreadPoolExecutor() as pool, hang():
            # A host at work has something to store. This command's time is up before anyone could send it.
            answer = pool.submit(old.api.write, "setpoint", 999, deadline="500ms")
            station.check_takeover(new)
            assert old.process.poll() is None
        assert answer.result()["outcome"] != "done"
        station.settle(new)
        station.command(old, writer=new)
    station.check_writes(a, b, a)

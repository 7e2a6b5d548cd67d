"""Everything reaches PostgreSQL, and nothing twice, whatever fails."""

import shutil
import time
from contextlib import closing
from pathlib import Path

from disk import fill
from forward_peers import Relay
from forward_steps import (
    backfill,
    busy_tags,
    forward_alarm,
    history_notes,
    memory_tag,
    millis,
    recorded,
    rfc3339,
    status,
    wait_until_sent,
    wait_until_stored,
    write,
)
from history_client import groups
from host import wait_for
from past import FakeClock
from scripted_device import TAGS

pytest_plugins = ["forward_fixtures"]

NOTE = memory_tag("note", "string")


def values(database, path):
    return [value for _, value in database.samples(path)]


def test_values_from_an_outage_arrive_in_order_though_the_host_is_killed_meanwhile(start_host, scripted, database):
    host = start_host(scripted.table() + TAGS + busy_tags(scripted, 50) + database.table("alarm_after = '1s'"))
    wait_for(lambda: status(host)["samples_sent"] > 100)
    database.server.crash()
    for level in range(1, 13):
        scripted.registers[0] = level
        host.api.wait_for_tag("level", value=level)
    wait_until_stored(host)
    host.kill()
    host.start()
    assert "Forwarding to db fails" in wait_for(lambda: forward_alarm(host))
    assert status(host)["state"] == "failing" and status(host)["backlog_bytes"] > 0
    # The alarm may be from before the kill, and only an outage of a second is journalled.
    wait_for(lambda: time.time() * 1000 - millis(status(host)["failing_since"]) > 1000)

    database.server.start()
    wait_for(lambda: status(host)["samples_sent"])
    assert "works again" in wait_for(lambda: history_notes(host, "db"))[0]
    wait_for(lambda: not forward_alarm(host))
    host.kill()
    until = wait_until_sent(host.start())
    assert values(database, "level")[:14] == [*range(13), 12]
    for path in ("level", "busy/0", "busy/49"):
        assert [row for row in database.samples(path) if row[0] <= until] == recorded(host, path, to=rfc3339(until))
    assert database.rows("SELECT count(*) FROM breaks") == [(2,)]
    assert database.rows("SELECT count(*) = max(number) FROM journal") == [(True,)]
    line = "SELECT value FROM tags, trend(id, now() - interval '1h', now()) WHERE path = 'level'"
    assert [value for (value,) in database.rows(line)][12:] == [12, 12, None, 12, 12, None, 12, 12]


def test_beyond_the_backlog_new_samples_still_arrive_and_late_ones_are_told_as_lost(make_host, database, tmp_path):
    clock = FakeClock(tmp_path, "2030-01-07 12:00:00")
    plant = memory_tag("a") + NOTE + database.table("backlog = '1MB'")
    host = make_host(plant, prefix=clock.prefix).start()
    wait_until_sent(host)
    write(host, "a", 1)
    wait_for(lambda: values(database, "a") == [1])
    database.server.crash()
    write(host, "a", 2, 3)
    for first in range(0, 400, 10):
        backfill(
            host, "note", [(millis("2030-01-07T11:00:00Z") + step, f"{step:4000}") for step in range(first, first + 10)]
        )
    clock.set("2030-01-07 12:30:00")
    wait_for(lambda: sum(group["samples"] for group in groups(host.api).values()) > 400)
    wait_for(lambda: host.api.json("history/usage")["recent_bytes"] < 1_000_000)

    database.server.start()
    write(host, "a", 4)
    # The 3 is recorded anew after the time that the clock skipped.
    wait_for(lambda: values(database, "a") == [1, 2, 3, 3, 4])
    wait_for(lambda: database.rows("SELECT count(lost_until) FROM breaks") == [(1,)])
    assert values(database, "note") == []
    assert wait_for(lambda: forward_alarm(host)) and history_notes(host, "db")


def test_a_sample_whose_reply_is_lost_is_stored_once_and_a_cut_transaction_is_made_again(start_host, database):
    with closing(Relay(database.server.port)) as relay:
        host = start_host(memory_tag("a") + database.table(port=relay.port))
        wait_until_sent(host)
        relay.lose_reply_to(lambda sent: b"COMMIT" in sent.partition(b"PGCOPY")[2])
        write(host, "a", 1)
        wait_for(lambda: relay.lost == 1)
        assert values(database, "a") == [1]
        relay.lose_reply_to(lambda sent: b"PGCOPY" in sent)
        write(host, "a", 2, 3)
        wait_for(lambda: relay.lost == 2)
        wait_until_sent(host)
    assert values(database, "a") == [1, 2, 3]
    assert host.api.tag("a")["value"] == 3


def test_a_copy_of_the_data_directory_waits_its_turn_and_doubles_nothing(make_host, database, tmp_path):
    plant = memory_tag("a") + database.table()
    original = make_host(plant).start()
    write(original, "a", 1)
    wait_until_sent(original)
    original.stop()
    shutil.copytree(original.data, tmp_path / "copy")
    write(original.start(), "a", 2, 3)
    wait_until_sent(original)

    copy = make_host(plant, data=tmp_path / "copy").start()
    write(copy, "a", 4)
    assert "a copy of this data directory" in wait_for(lambda: status(copy)["last_error"])["text"]
    original.stop()
    wait_until_sent(copy)
    copy.stop()
    write(original.start(), "a", 5)
    wait_until_sent(original)

    # Each start records what the tag shows.
    assert values(database, "a") == [1, 1, 2, 3, 1, 4, 3, 5]
    commands = database.rows("SELECT detail->'value' FROM events WHERE kind = 'command' ORDER BY time")
    assert commands == [(1,), (2,), (3,), (4,), (5,)]


def test_a_new_database_gets_all_that_is_stored_and_a_newer_schema_is_left_alone(start_host, database):
    host = start_host(memory_tag("a"))
    write(host, "a", 1, 2)
    host.write_plant(memory_tag("a") + database.table())
    host.reload()
    wait_until_sent(host)
    assert values(database, "a") == [1, 2]

    database.create()
    write(host, "a", 3)
    wait_until_sent(host)
    assert values(database, "a") == [1, 2, 3]
    assert database.rows("SELECT count(*) FROM events WHERE kind = 'command'") == [(3,)]

    host.stop()
    database.run("UPDATE version SET version = 99")
    write(host.start(), "a", 4)
    assert "has version 99" in wait_for(lambda: status(host)["last_error"])["text"]
    assert values(database, "a") == [1, 2, 3]


def test_a_full_disk_under_a_backlog_stops_nothing_and_sends_nothing_twice(make_host, scripted, database, small_disk):
    mount, inside, holder = small_disk
    ballast = Path(f"/proc/{holder}/root{mount}/ballast")
    plant = scripted.table() + NOTE + busy_tags(scripted, 50) + database.table()
    host = make_host(plant, data=mount / "data", prefix=inside).start()
    wait_until_sent(host)
    database.server.crash()
    wait_until_stored(host)
    fill(ballast)
    assert "is full" in wait_for(lambda: host.api.json("status")["warnings"])[0]
    sent = status(host)["samples_sent"]
    database.server.start()
    wait_for(lambda: status(host)["samples_sent"] > sent)

    ballast.unlink()
    until = wait_until_sent(host)
    assert [row for row in database.samples("busy/0") if row[0] <= until] == recorded(host, "busy/0", to=rfc3339(until))

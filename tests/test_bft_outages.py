"""Hosts of a bft node die, freeze, lose their disks and get new keys."""

import shutil
import signal
import time
from datetime import UTC, datetime, timedelta

from bft import LEVEL, SETPOINT, TAGS, serve_a_while, writes
from host import wait_for
from past import FakeClock

pytest_plugins = ["bft_fixtures"]


def test_service_goes_on_without_a_killed_replica_which_is_named_and_catches_up(make_node, peer):
    node = make_node().start()
    assert node.g.api.json("status")["role"] == "gateway"
    node.r1.kill()
    serve_a_while(node, peer, range(1, 4))
    assert "nothing listens there" in node.g.wait_for_alarm("system/main/replica/r1")["detail"]
    node.r1.start()
    node.g.wait_for_alarm("system/main/replica/r1", "returned-unacknowledged")
    node.r2.kill()
    serve_a_while(node, peer, range(4, 6))


def test_two_dead_of_four_is_safe_and_one_that_returns_brings_the_node_back(make_node, peer):
    node = make_node().start()
    api = node.g.api
    serve_a_while(node, peer, [1])
    node.r1.kill()
    node.r2.process.send_signal(signal.SIGSTOP)
    peer.set("holding", LEVEL, [2])
    assert api.write("setpoint", 50, id="early", deadline="1s")["outcome"] == "unknown"
    assert api.tag("level") | {"value": 1, "quality": "stale"} == api.tag("level")
    assert api.tag("note")["quality"] == "stale"
    assert "It takes 3 of 4" in node.g.wait_for_alarm("system/main/quorum")["detail"]
    wait_for(lambda: api.get(f"{node.g.url}/healthz/active").status_code == 503)
    assert api.write("note", 50, deadline="1s")["outcome"] == "unknown"
    assert api.command("acknowledge", "system/main/quorum")["outcome"] == "done"

    node.r2.process.send_signal(signal.SIGCONT)
    api.wait_for_tag("level", value=2, quality="good", timeout=40)
    node.g.wait_for_alarm("system/main/quorum", "normal")
    assert api.write("setpoint", 50, id="early")["outcome"] == "unknown"
    serve_a_while(node, peer, [3])
    assert writes(peer) == [(SETPOINT, 101), (SETPOINT, 103)]
    assert api.tag("note")["value"] == 0


def test_everything_outlives_the_loss_of_every_host_at_once(make_node, peer):
    node = make_node().start()
    api = node.g.api
    peer.set("holding", LEVEL, [600])
    node.g.wait_for_alarm("high")
    for command in [("acknowledge", "high"), ("write", "note", 7), ("force", "setpoint", 9), ("lock", "note", "mine")]:
        assert api.command(*command, id=command[0])["outcome"] == "done"
    for host in node:
        host.kill()
    node.start()
    api.wait_for_tag("note", value=7, quality="good")
    assert api.tag("setpoint")["forced"]
    assert node.g.alarms()["high"] == "acknowledged"
    assert "Do not operate" in api.write("note", 8)["reason"]
    assert api.write("note", 7, id="write")["outcome"] == "done"
    assert len(node.g.events(kind="alarm", target="high")) == 2


def test_a_copy_of_one_replica_brings_back_a_node_that_has_lost_all_four(make_node, peer, tmp_path):
    node = make_node().start()
    assert node.g.api.write("note", 7)["outcome"] == "done"
    node.g.wait_until_caught_up("r1")
    node.r1.stop()
    copy = shutil.copytree(node.r1.data / "replica", tmp_path / "copy")
    assert node.g.api.write("note", 8, deadline="20s")["outcome"] == "done"
    for host in node:
        host.kill()
    for replica in node.replicas:
        replica.wipe()
        left_out = None if replica is node.r1 else shutil.ignore_patterns("votes")
        shutil.copytree(copy, replica.data / "replica", ignore=left_out)
    # All four at once could outvote the one that has its votes.
    for host in [node.r1, node.r2, node.r3, *node.gateways]:
        host.start()
    node.g.wait_for_quorum()
    node.r4.start()
    node.g.wait_until_caught_up("r4")
    node.g.api.wait_for_tag("note", value=7, quality="good")
    serve_a_while(node, peer, [1])


def test_a_wiped_replica_rejoins_although_the_others_have_no_quorum_without_it(make_node, peer):
    node = make_node().start()
    assert node.g.api.write("note", 7)["outcome"] == "done"
    node.r1.kill()
    node.r4.kill()
    node.r4.wipe()
    node.g.wait_for_alarm("system/main/quorum")
    node.r4.start()
    node.g.api.wait_for_tag("note", value=7, quality="good", timeout=40)
    serve_a_while(node, peer, [1])


def test_a_replicas_key_is_replaced_while_the_node_serves_and_the_old_one_is_shut_out(make_node, peer, tmp_path):
    node = make_node().start()
    assert node.g.api.write("note", 7)["outcome"] == "done"
    old_plant = node.text()
    node.r4.stop()
    stolen = node.r4.data.rename(tmp_path / "stolen")
    node.r4.make_key()
    before = node.g.api.json("status")["revision"]
    node.reload(*node.replicas[:3])
    wait_for(lambda: node.g.api.json("status")["revision"] != before)
    serve_a_while(node, peer, [1])

    new_data, node.r4.data = node.r4.data, stolen
    node.r4.file.write_text(old_plant)
    node.r4.start()
    wait_for(lambda: "does not give it the key" in (node.g.replicas()["r4"]["trouble"] or ""))
    node.r4.stop()

    node.r4.data = new_data
    node.write(node.r4)
    node.r4.start()
    node.g.wait_until_caught_up("r4")
    node.r1.kill()
    serve_a_while(node, peer, [2, 3])
    assert node.g.api.tag("note")["value"] == 7


def test_a_plant_that_replaces_two_keys_at_once_is_not_put_forward(make_node):
    node = make_node().start()
    before = node.g.api.json("status")["revision"]
    node.r3.keys, node.r4.keys = ["ab" * 32], ["cd" * 32]
    node.reload()
    wait_for(lambda: all("not put forward" in (one["trouble"] or "") for one in node.g.replicas().values()))
    assert node.g.api.write("note", 7)["outcome"] == "done"
    assert node.g.api.json("status")["revision"] == before


def test_a_replica_with_a_wrong_clock_is_named_and_moves_no_timer(make_node, peer, tmp_path):
    node = make_node(TAGS + 'on_delay = "30m"\n')
    node.r3.prefix = FakeClock(tmp_path, f"{datetime.now(UTC) + timedelta(hours=1):%Y-%m-%d %H:%M:%S}").prefix
    node.start()
    peer.set("holding", LEVEL, [600])
    node.g.api.wait_for_tag("level", value=600)
    assert "ahead of the others'" in node.g.wait_for_alarm("system/main/replica/r3")["detail"]
    for number in range(5):
        assert node.g.api.write("note", number, deadline="20s")["outcome"] == "done"
    assert abs(datetime.fromisoformat(node.g.api.tag("note")["time"]).timestamp() - time.time()) < 60
    assert node.g.events(kind="alarm", target="high") == []


def test_the_node_goes_on_when_all_clocks_step_back(make_node, peer, tmp_path):
    node, clock = make_node(), FakeClock(tmp_path, "2030-01-31 12:00:00")
    # An offset, so that hosts which start at different moments have the same time.
    clock.shift("+1h")
    for host in node:
        host.prefix = clock.prefix
    node.start()
    clock.shift("+0")
    node.g.wait_for_alarm("system/main/clock")
    node.g.wait_for_quorum()
    serve_a_while(node, peer, [1, 2])

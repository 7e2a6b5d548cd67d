"""History and the journal on their way to the root."""

import re
import shutil
import time

from chain import recompute
from drawings import create, element
from federation import THREE, TWO
from history_client import backfill, recorded, seconds, stamp
from host import plantward, wait_for
from notification_plant import route

pytest_plugins = ["federation_fixtures", "notification_fixtures"]


def steps(site, values):
    for value in values:
        assert site.api.write(f"{site.name}/level", value)["outcome"] == "done"


def wait_until_copied(watcher, owner, tag=None):
    """Gives the owner's history, once the watcher has just the same, and the same journal."""
    tag = tag or f"{owner.name}/level"

    def record(site, node):
        history = recorded(site.api, tag), site.api.json("history", tag=tag, limit=100_000)["gaps"]
        return history, [{**event, "number": 0, "node": None} for event in site.events(node)]

    wait_for(lambda: record(watcher, owner.name) == record(owner, None), timeout=30)
    return [value for _, value, _ in recorded(watcher.api, tag)]


def test_what_a_node_recorded_while_the_root_was_down_arrives_once_although_it_restarted_meanwhile(federate):
    centre, region, north = federate(THREE)
    steps(north, [2, 3])
    wait_until_copied(centre, north)
    centre.kill()
    steps(north, range(4, 9))
    north.stop()
    north.start()
    steps(north, range(9, 13))
    centre.start()
    # A start records what each tag shows. The one gap is the owner's, and not the root's own.
    assert wait_until_copied(centre, north) == [*range(1, 9), *range(8, 13)]
    assert len(centre.api.json("history", tag="north/level")["gaps"]) == 1
    wait_until_copied(region, north)
    wait_until_copied(centre, region)
    assert {event["node"] for event in centre.api.json("journal", kind="command")["events"]} == {"north"}
    centre.stop()
    # The manual's description gives the hashes of copies too, or the seal would no longer fit.
    recompute(centre)
    assert "intact" in centre.cli("journal", "verify")


def test_a_root_that_is_killed_again_and_again_in_a_backfill_has_each_sample_once(make_federation):
    plant = centre, north = make_federation(TWO, north='bandwidth = "400 kbit/s"')
    plant.start(north)
    began = time.time() - 50_000
    backfill(north.api, "north/level", [(began + step, step % 977 / 8) for step in range(20_000)])
    plant.start(centre)
    copied = 0
    for _ in range(2):
        copied = wait_for(
            lambda copied=copied: (count := len(recorded(centre.api, "north/level", limit=100_000))) > copied and count
        )
        centre.kill()
        centre.start()
    assert len(wait_until_copied(centre, north)) == 20_001
    centre.stop()
    # Queries drop repeats, so count what is stored. One more ends the late ones, and each start may add the root's own.
    assert 20_002 <= int(re.search(r"(\d+) samples", centre.cli("verify"))[1]) <= 20_005


def test_a_root_that_is_restored_from_a_backup_fetches_the_rest_again(federate, tmp_path):
    centre, north = federate(TWO)
    steps(north, [2])
    wait_until_copied(centre, north)
    centre.cli("backup", tmp_path / "backup")
    steps(north, [3, 4])
    wait_until_copied(centre, north)
    centre.stop()
    shutil.rmtree(centre.data)
    assert plantward("restore", tmp_path / "backup", "--data", centre.data).returncode == 0
    centre.start()
    assert wait_until_copied(centre, north) == [1, 2, 3, 4]


def test_the_end_of_a_lost_nodes_record_is_a_gap_and_not_a_flat_line(federate):
    centre, north = federate(TWO)
    wait_until_copied(centre, north)
    north.kill()
    killed = time.time()
    [(start, _)] = wait_for(lambda: centre.api.json("history", tag="north/level")["gaps"])
    assert killed - 8 < seconds(start) <= killed
    refusal = centre.api.post("history", json={"tag": "north/level", "samples": [["2020-01-01T00:00:00Z", 1]]})
    assert "belongs to the node north" in refusal.json()["detail"]


def test_a_capped_link_keeps_to_its_cap_and_lets_commands_and_values_overtake_a_backlog(make_federation):
    plant = centre, north = make_federation(TWO, north='bandwidth = "64 kbit/s"\ngrants = { centre = "operator" }')
    plant.start(north)
    began = time.time() - 50_000
    backfill(north.api, "north/level", [(began + step, step % 977 / 8) for step in range(20_000)])
    started = time.monotonic()
    plant.start(centre)
    wait_for(lambda: centre.node("north")["bytes_received"] > 10_000)
    for value in range(2, 8):
        assert centre.api.write("north/level", value)["outcome"] == "done"
        centre.api.wait_for_tag("north/level", value=value, quality="good")
    assert len(recorded(centre.api, "north/level", limit=100_000)) < 20_000
    assert wait_for(lambda: (got := centre.node("north")["bytes_received"]) > 30_000 and got) <= 8_000 * (
        time.monotonic() - started + 1
    )


def test_what_reads_the_past_answers_the_same_for_a_copy_as_at_its_owner(federate):
    centre, north = federate(TWO)
    began = stamp(time.time() - 60)
    create(north.api, "tank", element("level", tag="north/level"))
    steps(north, [2000, 2, 3000])
    wait_until_copied(centre, north)
    wait_for(lambda: centre.api.json("screens")["screens"])
    span = {"from": began, "to": stamp(time.time())}

    def answers(site):
        replay = site.api.json("replay/tank", at=span["to"])
        return (
            site.api.post("alarm-trials", json={"alarm": "north/high", "limit": 2500, **span}).json(),
            site.api.json("history/aggregates", tag="north/level", every="1h", **span),
            site.api.get("history/export", params={"tag": "north/level", "format": "csv", **span}).text,
            site.api.json("alarm-analysis", **span)["frequent"],
            (replay["values"], [alarm["state"] for alarm in replay["alarms"]]),
        )

    trial, _, export, frequent, (_, states) = answers(north)
    assert (trial["present"]["raised"], trial["changed"]["raised"], states) == (2, 1, ["unacknowledged"])
    assert "3000" in export and frequent
    assert answers(centre) == answers(north)


def test_each_alarm_is_told_once_by_its_owner_and_not_again_by_those_that_copy_it(federate, outside):
    centre, north = federate(TWO, outside.http("webhook") + route("webhook"))
    north.api.write("north/level", 2000)
    centre.wait_for_event("Raised", "north", kind="alarm", target="north/high")
    centre.api.write("centre/level", 2000)
    wait_for(lambda: len(outside.services.taken["webhook"]) >= 2)
    told = [(body["node"], [alarm["path"] for alarm in body["alarms"]]) for body in outside.services.taken["webhook"]]
    assert sorted(told) == [("centre", ["centre/high"]), ("north", ["north/high"])]


def test_a_route_with_copies_tells_of_a_stations_standing_alarm_and_escalates_across_a_restart(
    make_federation, outside
):
    chain = "webhook", {"channel": "slack", "after": "3s"}
    tables = outside.http("webhook") + outside.http("slack")
    plant = centre, north = make_federation(
        TWO, tables + route(*chain, more='nodes = "centre"\ncopies = true\npaths = "north/"')
    )
    plant.start(north)
    steps(north, [2000, 2, 3000, 2, 4000])
    plant.start(centre)
    [message] = wait_for(lambda: outside.services.taken["webhook"])
    assert [(alarm["path"], alarm["value"]) for alarm in message["alarms"]] == [("north/high", "4000 m")]
    centre.wait_for_event("was delivered", kind="notification")
    north.kill()
    centre.stop()
    centre.start()
    wait_for(lambda: outside.services.taken["slack"])
    assert len(outside.services.taken["webhook"]) == 1

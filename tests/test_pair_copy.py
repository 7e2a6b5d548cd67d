"""What the standby has, and how it comes by it."""

import sqlite3
import time
from contextlib import closing

from drawings import create, element, entry
from engineering import edit
from history_client import backfill, recorded, wait_until_sealed
from host import Api, wait_for
from notification_plant import alarm, route, wait_for_delivery
from pair import PLANT
from scripted_device import TAGS

pytest_plugins = ["notification_fixtures", "pair_fixtures"]

REPORT = '[reports.daily]\nevery = "day"\ntime_zone = "UTC"\ncolumns = [{ tag = "pressure", figure = "mean" }]\n'
DEVICE_TAGS = TAGS.split("[tags.note]")[0]


def rows(member, file):
    """Every table, with the rowids."""
    with closing(sqlite3.connect(member.data / file)) as database:
        database.execute("BEGIN")
        tables = database.execute("SELECT name, wr FROM pragma_table_list WHERE schema = 'main'").fetchall()
        select = "SELECT {}* FROM {}"
        return {
            name: set(database.execute(select.format("" if lacks_rowid else "rowid, ", name)))
            for name, lacks_rowid in tables
            if name != "sqlite_schema"
        }


def files(member, folder):
    return {path.name: path.read_bytes() for path in (member.data / folder).rglob("*") if path.is_file()}


def wait_until_alike(pair):
    for file in ["state.db", "history.db"]:
        wait_for(lambda file=file: rows(pair.a, file) == rows(pair.b, file))
    wait_for(lambda: files(pair.a, "history") == files(pair.b, "history"))


def fill_past(api, days=3):
    start = int(time.time()) - days * 86_400
    backfill(api, "pressure", [(start + 100 * step, step % 7) for step in range(2_000)])
    wait_until_sealed(api, 2_000)


def test_after_a_crash_the_standby_has_all_that_was_confirmed(make_pair, scripted, outside):
    notified = (
        alarm("flood")
        + alarm("marker")
        + outside.http("webhook")
        + route("webhook", more='paths = ["flood", "marker"]')
    )
    pair = make_pair(scripted.table() + DEVICE_TAGS + PLANT + REPORT + notified).start()
    a, b = pair.a, pair.b
    scripted.registers[0] = 42
    a.add_user("ada", "operator")
    browser = a.client()
    browser.log_in("ada")
    fill_past(a.api)
    a.api.write("flood", 2)
    wait_for_delivery(a, "webhook")
    wait_for(lambda: files(b, "reports") == files(a, "reports") != {})
    wait_until_alike(pair)
    past = recorded(a.api, "pressure")

    create(a.api, "overview", element("level", tag="level"))
    edit(a.api, "tags", "added", "add", keys={"type": "i16", "initial": 3})
    first = a.api.write("setpoint", 5, id="once")
    for command in [("write", "note", "kept"), ("force", "setpoint", 9), ("shelve", "pressure-high", "1h")]:
        assert a.api.command(*command)["outcome"] == "done"
    assert a.api.command("acknowledge", "flood")["outcome"] == "done"
    a.kill()
    scripted.answers = False
    b.wait_until("active")

    assert b.api.write("setpoint", 5, id="once") == first
    assert scripted.writes == [(1, 5)]
    assert [b.api.tag(path)["value"] for path in ["note", "setpoint", "added"]] == ["kept", 9, 3]
    assert b.api.tag("level") | {"value": 42, "quality": "stale"} == b.api.tag("level")
    assert b.alarms() | {"flood": "acknowledged", "pressure-high": "shelved"} == b.alarms()
    assert entry(b.api, "overview")["revision"] == 1
    assert "added" in b.file.read_text()
    assert recorded(b.api, "pressure")[: len(past)] == past
    with Api(b.url, cookies=dict(browser.cookies)) as moved:
        assert moved.json("login")["user"] == "ada"
    b.api.write("marker", 2)
    wait_for_delivery(b, "webhook", 2)
    told = [alarm["path"] for message in outside.services.taken["webhook"] for alarm in message["alarms"]]
    assert told == ["flood", "marker"]
    assert "is sound" in b.cli("verify")


def test_a_blank_replacement_for_the_primary_fills_itself_and_does_not_take_over(make_pair, make_member):
    pair = make_pair().start()
    old, b = pair.a, pair.b
    fill_past(old.api)
    old.api.write("note", "kept")
    wait_until_alike(pair)
    old.kill()
    b.wait_until("active")

    pair.a = pair.members[0] = blank = make_member("a")
    blank.role = "primary"
    pair.write()
    pair.w.reload_keys()
    assert b.reload().startswith("Reloaded")
    blank.start()
    pair.settle(b)
    wait_until_alike(pair)
    assert len(files(blank, "history")) > 0
    assert pair.switch_over(b)["outcome"] == "done"
    assert blank.api.tag("note")["value"] == "kept"
    assert len(recorded(blank.api, "pressure")) >= 2_000
    assert "is sound" in blank.cli("verify")


def test_a_host_that_still_lacks_history_shows_its_progress_and_is_not_handed_the_lease(make_pair):
    pair = make_pair().start()
    a, b = pair.a, pair.b
    b.stop()
    fill_past(a.api)
    with b.hung_disk("history.db"):
        b.start()
        copy = wait_for(lambda: (copy := a.pair()["copy"])["state"] == "filling" and copy["done_bytes"] and copy)
        assert copy["done_bytes"] <= copy["total_bytes"]
        assert b.state() == "waiting"
        assert pair.switch_over(a) == {"outcome": "refused", "reason": "b has not caught up yet."}
    pair.settle()
    wait_until_alike(pair)


def test_the_command_line_changes_accounts_beside_the_standby_at_once(make_pair):
    pair = make_pair().start()
    a, b = pair.a, pair.b
    with Api(a.url, b.token("operator", "made-at-b")) as at_a, Api(b.url, a.token("viewer", "made-at-a")) as at_b:
        assert at_a.write("note", "by b's token")["outcome"] == "done"
        assert at_b.json("status")["host"] == "b"
        [number] = [line.split()[0] for line in b.cli("token", "list").splitlines() if "made-at-b" in line]
        b.cli("token", "remove", number)
        assert at_a.get("status").status_code == 401
    b.add_user("ada", "operator")
    assert a.client().log_in("ada").status_code == 200
    b.cli("user", "password", "ada", "--password-stdin", stdin="another password\n")
    assert a.client().log_in("ada", "another password").status_code == 200
    b.cli("user", "remove", "ada")
    assert a.cli("user", "list") == ""
    assert a.wait_for_event("Recorded by the host b: Removed.", kind="account")
    wait_until_alike(pair)
    assert "is sound" in b.cli("verify")


def test_what_a_host_recorded_alone_is_set_aside_before_it_follows_the_promoted_one(make_pair):
    pair = make_pair(names="ab").start()
    a, b = pair.a, pair.b
    b.kill()
    a.api.write("pressure", 7)
    wait_for((a.data / "unshared").exists)
    a.kill()
    b.start()
    wait_for(lambda: b.pair()["promotion_warning"])
    assert "may lack commands" in b.pair()["promotion_warning"]
    assert b.api.post("pair/promote", json={}).status_code == 200
    a.start()
    pair.settle(b)

    assert b.api.tag("pressure")["value"] == 1
    assert b.wait_for_event("with no effect here (command): Set to 7", kind="pair")
    [apart] = (a.data / "apart").iterdir()
    assert b.wait_for_event(str(apart), kind="pair")
    a.data, data = apart, a.data
    assert ",7," in a.cli("export", "pressure", "--from", "1h")
    a.data = data
    wait_until_alike(pair)


def test_a_single_node_becomes_a_pair_with_its_data_even_as_the_backup(make_pair, make_host):
    pair = make_pair()
    single = make_host(PLANT, data=pair.b.data).start()
    single.api.write("note", "from before")
    single.stop()
    pair.write()
    for member in reversed(pair.members):
        member.start()
    pair.settle(pair.b)
    assert pair.a.api.tag("note")["value"] == "from before"

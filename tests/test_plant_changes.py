"""Reloads, edits through the API, and revisions."""

import pytest
from engineering import alarm_states, edit, memory, try_to_edit, webhook, written
from history_client import recorded
from host import plantward, wait_for
from modbus_peer import ModbusPeer, tag

PLANT = """
# The tank, as of the spring
[tags."tank/level"]
type = "f64"   # metres
writable = true
initial = 2
unit = "m"     # not feet

# Twice the level
[tags."tank/volume"]
formula = "[tank/level] * 2"

[alarms."tank/high"]
tag = "tank/level"
above = 4
"""


@pytest.fixture
def host(start_host):
    return start_host(PLANT)


class CountingPeer(ModbusPeer):
    """Its register 0 goes up by one with each read, so a sample that is lost leaves a hole."""

    def _pass_pdu(self, is_sending, pdu):
        if is_sending and pdu.function_code == 3:
            pdu.registers = [len(self.requests) % 65536] * len(pdu.registers)
        return super()._pass_pdu(is_sending, pdu)


def test_over_100_reloads_under_load_an_untouched_counter_loses_no_sample(start_host, tmp_path):
    with CountingPeer("modbus-tcp", tmp_path) as counter, CountingPeer("modbus-tcp", tmp_path) as busy:

        def plant(turn):
            tags = (tag(f"load/{n}", f"holding:{n % 100}", "busy", type="u16") for n in range(turn, turn + 1000))
            own = counter.device(poll="10ms") + tag("counter", "holding:0", type="u16")
            return "".join(tags) + busy.device("busy", poll=f"{20 + turn % 2}ms") + own

        host = start_host(plant(0))
        host.api.wait_for_tag("counter", quality="good")
        for turn in range(1, 101):
            host.write_plant(plant(turn))
            assert "Reloaded" in (host.reload() if turn % 10 == 0 else host.api.post("reload").text)
        last = len(counter.requests)
        wait_for(lambda: recorded(host.api, "counter")[-1][1] > last)
        samples = [(value, quality) for _, value, quality in recorded(host.api, "counter")]
        samples = samples[samples.index((1, "good")) :]
        assert samples == [(value + 1, "good") for value in range(len(samples))]
        assert (len(samples) > 100, counter.connections, busy.connections) == (True, 1, 1)
        host.api.wait_for_tag("load/1099", quality="good")
        assert host.api.get("tags/load/99").status_code == 404


def test_diff_says_first_what_a_reload_then_does(host):
    wait_for(lambda: host.api.json("journal", kind="configuration")["events"])
    host.write_plant(PLANT.replace("above = 4", "above = 5").replace("tank/volume", "tank/content"))
    told = host.cli("diff", host.file)
    for line in (
        "~ alarm tank/high: above 4 -> 5",
        "- tag tank/volume",
        "+ tag tank/content",
        "Recording ends for 1 tag",
    ):
        assert line in told
    pending = host.api.json("plant")["pending"]
    assert pending["summary"] in told
    host.api.post("reload").raise_for_status()
    host.api.wait_for_tag("tank/content", value=4)
    assert host.api.json("plant")["pending"] is None


def test_a_bad_file_changes_nothing_and_says_why(host):
    revision = host.api.json("status")["revision"]
    host.write_plant(PLANT.replace("above", "abvoe"))
    response = host.api.post("reload")
    assert (response.status_code, "plant.toml:18" in response.text, "abvoe" in response.text) == (422, True, True)
    assert "abvoe" in host.api.json("plant")["errors"]
    assert host.api.json("status")["revision"] == revision


def test_an_edit_changes_its_own_bytes_and_no_others(host):
    before = host.file.read_bytes().replace(b"\n", b"\r\n")
    host.file.write_bytes(before)
    review = edit(host.api, "tags", "tank/level", keys={"unit": "cm"}, terms={"dry_run": True})
    assert ('+unit = "cm"     # not feet' in review["text"], host.file.read_bytes()) == (True, before)
    edit(host.api, "tags", "tank/level", keys={"unit": "cm", "description": 'a "b" [c]'}, unset=["initial"])
    expected = before.replace(b"initial = 2\r\n", b"").replace(b'"m"', b'"cm"')
    assert host.file.read_bytes() == expected.replace(b"feet\r\n", b'feet\r\ndescription = "a \\"b\\" [c]"\r\n')
    assert host.api.tag("tank/level")["unit"] == "cm"
    wait_for(lambda: host.api.json("journal", kind="revision", user="admin-script")["events"])
    wait_for(lambda: host.api.json("journal", kind="configuration", target="tank/level", user="admin-script")["events"])

    refused = try_to_edit(host.api, "tags", "tank/level", "remove")
    assert (refused.status_code, "tank/level" in refused.text, host.api.tag("tank/level")["unit"]) == (422, True, "cm")


def test_a_misplaced_or_misspelt_dry_run_is_refused_and_changes_nothing(host):
    before, removal = host.file.read_text(), {"section": "alarms", "name": "tank/high", "action": "remove"}
    for route, body in [
        ("plant/edits", {"edit": removal}),
        ("plant/edits/new-tags", {"tags": [{"path": "new", "keys": {"type": "bool"}}]}),
        ("plant/revisions/1/rollback", {}),
    ]:
        assert "takes no query" in host.api.post(f"{route}?dry_run=true", json=body).json()["detail"]
        assert '"dryrun"' in host.api.post(route, json=body | {"dryrun": True}).json()["detail"]
    assert host.api.post("reload?dry_run=true").status_code == 400
    assert host.file.read_text() == before


def test_a_renamed_tag_keeps_its_history_its_value_its_lock_and_its_alarms_state(host):
    api = host.api
    api.write("tank/level", 5)
    api.command("acknowledge", "tank/high")
    api.command("lock", "tank/level", "permit")
    edit(api, "tags", "tank/level", rename="basin/level")
    edit(api, "alarms", "tank/high", rename="basin/high", keys={"above": 4.5})
    assert '"[basin/level] * 2"' in host.file.read_text()
    for _ in ("running", "restarted"):
        api.wait_for_tag("tank/volume", value=10)
        assert alarm_states(api) == {"basin/high": "acknowledged"}
        assert api.write("basin/level", 1)["outcome"] == "refused"
        wait_for(lambda: [value for _, value, _ in recorded(api, "basin/level")][:2] == [2, 5])
        host.stop()
        host.start()


def test_a_rename_is_followed_by_limits_and_by_the_alarms_that_limits_make(start_host):
    plant = memory(a=1.0) + "alarms = { low_low = 0 }\n" + memory(b=1.0)
    host = start_host(plant + 'alarms = { high_high = "a", suppressed_by = "a/low-low" }\n')
    edit(host.api, "tags", "a", rename="c")
    assert 'alarms = { high_high = "c", suppressed_by = "c/low-low" }' in host.file.read_text()


def test_an_edit_on_disk_is_neither_overwritten_nor_put_into_force_unseen(host):
    digest = host.api.json("plant")["digest"]
    host.write_plant(PLANT + memory(extra=1))
    on_disk = host.file.read_text()
    for terms, status in [({"base": digest}, 412), ({}, 409)]:
        assert try_to_edit(host.api, "alarms", "tank/high", keys={"above": 6}, terms=terms).status_code == status
    assert host.api.post("reload", params={"base": digest}).status_code == 412
    assert (host.file.read_text(), host.api.get("tags/extra").status_code) == (on_disk, 404)


def test_revisions_are_listed_and_rolled_back_with_their_included_files(make_host):
    host = make_host("")
    part = written(host.file.parent, "tank.toml", PLANT)
    host.file.write_text('include = ["tank.toml"]\n' + host.file.read_text())
    api = host.start().api
    api.write("tank/level", 3)
    edit(api, "tags", "tank/level", rename="basin/level", terms={"comment": "New name"})
    edit(api, "alarms", "tank/high", "remove")
    assert "basin/level" in part.read_text()
    listed = [(one["number"], one["user"], one["comment"]) for one in api.json("plant/revisions")["revisions"]]
    assert listed == [
        (3, "admin-script", 'Removed alarms."tank/high"'),
        (2, "admin-script", "New name"),
        (1, None, "Started"),
    ]

    assert api.post("plant/revisions/1/rollback", json={}).json()["applied"]
    assert (part.read_text(), api.tag("tank/level")["value"]) == (PLANT, 3)
    wait_for(lambda: [value for _, value, _ in recorded(api, "tank/level")] == [2, 3])
    assert api.json("plant/revisions")["revisions"][0]["comment"] == "Rolled back to 1"


def test_a_route_and_a_device_with_its_tags_come_and_go(start_host, scripted, tmp_path):
    host = start_host(webhook(tmp_path) + scripted.table())
    before, api = host.file.read_text(), host.api
    edit(api, "routes", "night", "add", keys={"steps": [{"channel": "hook"}], "priority": "high"})
    assert [route["name"] for route in api.json("notifications")["routes"]] == ["night"]
    edit(api, "tags", "a", "add", keys={"device": "plc", "at": "holding:0", "type": "u16"})
    edit(api, "alarms", "a-high", "add", keys={"tag": "a", "above": 1})
    api.wait_for_tag("a", quality="good")
    edit(api, "routes", "night", "remove")
    assert try_to_edit(api, "devices", "plc", "remove").status_code == 422
    edit(api, "devices", "plc", "remove", cascade=True)
    assert host.file.read_text().strip() == before[: before.index("[devices")].strip()
    assert plantward("check", host.file).returncode == 0


def test_only_an_engineer_changes_the_plant_and_the_file_can_forbid_it(host):
    operator = host.client("operator")
    reads = [operator.get(path) for path in ("plant", "plant/entries/tags", "plant/tag-list", "plant/revisions")]
    assert {response.status_code for response in [*reads, operator.post("reload")]} == {403}
    assert try_to_edit(operator, "alarms", "tank/high", "remove").status_code == 403

    host.file.write_text("browser_edits = false\n" + host.file.read_text())
    assert host.api.post("reload").status_code == 200
    changes = [
        try_to_edit(host.api, "alarms", "tank/high", "remove"),
        host.api.post("plant/imports", content="name,at,type\na,holding:0,u16\n"),
        host.api.post("plant/revisions/1/rollback", json={}),
    ]
    assert {(response.status_code, "browser_edits" in response.text) for response in changes} == {(403, True)}

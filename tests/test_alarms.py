import json
import signal
import socket
from datetime import UTC, datetime, timedelta

import pytest
from engineering import alarm_states
from host import PASSWORD, wait_for
from scripted_device import TAGS

HIGH = '[alarms."level-high"]\ntag = "level"\nabove = 100\npriority = "high"\n'


def expect(api, expected):
    try:
        wait_for(lambda: alarm_states(api) == expected)
    finally:
        assert alarm_states(api) == expected


def events(api, path):
    return [event["alarm"]["event"] for event in api.json("journal", target=path)["events"] if event["alarm"]]


def level(host, device, *values):
    for value in values:
        device.registers[0] = value
        host.api.wait_for_tag("level", value=value, quality="good")


@pytest.fixture
def host(start_host, scripted):
    return start_host(scripted.table() + TAGS + HIGH)


def test_an_alarm_goes_through_its_states_and_each_change_is_journalled(host, scripted):
    api = host.api
    level(host, scripted, 100)
    assert alarm_states(api) == {}
    level(host, scripted, 101)
    [alarm] = api.json("alarms")["alarms"]
    assert (alarm["state"], alarm["priority"], alarm["value"]) == ("unacknowledged", "high", 101)
    assert alarm["condition"] == "level is above 100"
    level(host, scripted, 0)
    assert alarm_states(api) == {"level-high": "returned-unacknowledged"}
    level(host, scripted, 102)
    assert api.command("acknowledge", "level-high", occurrence=alarm["occurrence"])["outcome"] == "refused"
    assert api.command("acknowledge", "level-high", comment="Seen")["outcome"] == "done"
    assert alarm_states(api) == {"level-high": "acknowledged"}
    level(host, scripted, 0)
    assert alarm_states(api) == {}
    wait_for(lambda: events(api, "level-high") == ["raised", "cleared", "raised", "acknowledged", "cleared"])


def test_acknowledgements_shelves_and_service_outlive_a_kill_with_no_new_occurrence(start_host, scripted):
    names = ["acknowledged", "shelved", "out-of-service", "unacknowledged"]
    host = start_host(scripted.table() + TAGS + "".join(HIGH.replace("level-high", name) for name in names))
    level(host, scripted, 101)
    assert host.api.command("acknowledge", "acknowledged", comment="Seen")["outcome"] == "done"
    assert host.api.command("shelve", "shelved", "1h", comment="Known")["outcome"] == "done"
    assert host.api.command("remove-from-service", "out-of-service")["outcome"] == "done"
    before = host.api.json("alarms")["alarms"]
    host.kill()
    level(host.start(), scripted, 105)
    assert host.api.json("alarms")["alarms"] == before
    assert alarm_states(host.api) == {name: name for name in names}
    assert host.api.json("alarms/acknowledged")["acknowledged"]["user"] == "admin-script"
    assert host.api.json("alarm-analysis")["total"] == 4


def test_a_shelve_runs_out_and_roles_are_kept(host, scripted):
    level(host, scripted, 101)
    for role, action in [("viewer", "acknowledge"), ("operator", "remove-from-service")]:
        body = {"id": "1", "action": action, "target": "level-high"}
        assert host.client(role).post("commands", json=body).status_code == 403
    assert host.client("operator").command("shelve", "level-high", "300ms")["outcome"] == "done"
    wait_for(lambda: events(host.api, "level-high") == ["raised", "shelved", "unshelved"])
    assert alarm_states(host.api) == {"level-high": "unacknowledged"}


def test_a_lost_device_with_500_alarmed_tags_raises_one_alarm_and_its_return_none(start_host, scripted):
    tag = '[tags."t{0}"]\ndevice = "plc"\nat = "holding:{0}"\ntype = "u16"\nalarms = {{ low = 1 }}\n'
    bad = '[alarms."t{0}/bad"]\ntag = "t{0}"\nbad_quality = true\n'
    scripted.registers.update(dict.fromkeys(range(500), 5))
    api = start_host(scripted.table() + "".join((tag + bad).format(number) for number in range(500))).api
    api.wait_for_tag("t499", quality="good")
    scripted.answers = False
    for connection in scripted.connections:
        connection.shutdown(socket.SHUT_RDWR)
    expect(api, {"system/main/device/plc": "unacknowledged"})
    scripted.answers = True
    api.wait_for_tag("t499", quality="good")
    expect(api, {"system/main/device/plc": "returned-unacknowledged"})
    wait_for(lambda: api.json("alarm-analysis")["total"] == 1)


def test_limits_on_one_line_follow_a_parameter_and_the_list_filters_and_pages(start_host):
    limit = '[tags.limit]\ntype = "f64"\nwritable = true\ninitial = 80\n'
    tank = '[tags.tank]\ntype = "f32"\ninitial = 50\n'
    tank += 'alarms = { high_high = 90, high = "limit", low = 60, low_low = 55 }'
    api = start_host(limit + tank).api
    api.write("limit", 40)

    def paths(**filters):
        return [alarm["path"] for alarm in api.json("alarms", **filters)["alarms"]]

    assert paths() == ["tank/low-low", "tank/high", "tank/low"]
    assert paths(priority="medium,low", search="HIGH") == paths(after=1, limit=1) == ["tank/high"]
    assert paths(state="normal", tag="tank") == ["tank/high-high"]
    assert "not one of" in api.get("alarms?state=active").json()["detail"]


def test_every_live_client_hears_of_a_change(host, scripted):
    with host.api.live() as live:
        level(host, scripted, 101)
        [alarm] = host.api.json("alarms")["alarms"]
        summary = wait_for(lambda: (found := json.loads(live.recv(10)).get("summary")) and found["counts"] and found)
    assert summary["counts"] == [{"state": "unacknowledged", "priority": "high", "count": 1}]
    assert summary["newest"] == [{"priority": "high", "occurrence": alarm["occurrence"]}]


def test_a_whole_flood_is_acknowledged_for_good_by_one_command(start_host):
    alarms = "".join(f'[alarms."a/{number}"]\ntag = "x"\nabove = 1\n' for number in range(3000))
    host = start_host('[tags.x]\ntype = "i16"\nwritable = true\n' + alarms)
    host.api.write("x", 2)
    wait_for(lambda: host.api.json("alarms", limit=1)["total"] == 3000)
    seen = host.api.json("alarms")["summary"]["sequence"]
    # A slow disk adds a sentence, until it has them all.
    order, stored = {"id": "all", "occurrence": seen}, "3000 alarms were acknowledged."
    wait_for(lambda: host.api.command("acknowledge", "/", **order)["reason"] == stored)
    host.kill()
    assert host.start().api.json("alarms", state="acknowledged")["total"] == 3000
    [flood] = host.api.json("alarm-analysis")["floods"]
    assert flood["count"] == 3000


def test_the_analysis_finds_chatter_and_a_trial_finds_its_cure(host, scripted):
    start = (datetime.now(UTC) - timedelta(minutes=1)).isoformat()
    level(host, scripted, 99, 101, 99, 102, 98, 110, 50, 101)
    analysis = wait_for(lambda: (found := host.api.json("alarm-analysis"))["total"] == 4 and found)
    assert analysis["frequent"] == [{"path": "level-high", "count": 4}]
    assert analysis["chattering"] == [{"path": "level-high", "count": 2}]
    assert {"priority": "high", "count": 4, "configured": 1} in analysis["priorities"]

    def trial(**changes):
        return host.api.post("alarm-trials", json={"alarm": "level-high", "from": start, **changes}).json()

    tried = [trial(**changes) for changes in [{}, {"deadband": 5}, {"limit": 105}, {"on_delay": "1h"}]]
    assert [(answer["present"]["raised"], answer["changed"]["raised"]) for answer in tried] == [
        (4, 4),
        (4, 2),
        (4, 1),
        (4, 0),
    ]
    assert "not a duration" in trial(on_delay="5")["detail"]
    assert "cannot replay" in trial(alarm="system/main/disk")["detail"]
    assert host.api.json("alarms/level-high")["rule"]["deadband"] == 0


def test_a_reload_keeps_an_alarms_state_and_ends_a_removed_one(host, scripted):
    level(host, scripted, 101)
    host.api.command("acknowledge", "level-high")
    host.write_plant(scripted.table() + TAGS + HIGH.replace("100", "50"))
    host.reload()
    assert alarm_states(host.api) == {"level-high": "acknowledged"}
    host.write_plant(scripted.table() + TAGS)
    host.process.send_signal(signal.SIGHUP)
    expect(host.api, {})
    wait_for(lambda: events(host.api, "level-high") == ["raised", "acknowledged", "deleted"])


PUMP = '[tags."pump/run"]\ndevice = "plc"\nat = "holding:2"\ntype = "u16"\nwritable = true\n'


def test_an_interlock_says_why_and_a_lock_outlives_a_kill(start_host, scripted):
    host = start_host(
        scripted.table() + TAGS + PUMP + 'interlock = { tag = "level", below = 10, only = 1, text = "Dry." }'
    )
    api = host.api
    level(host, scripted, 5)
    assert api.write("pump/run", 1) == {"outcome": "refused", "reason": "Interlock: level is below 10. Dry."}
    assert api.tag("pump/run")["interlocks"] == ["Not 1 while level is below 10. Dry."]
    assert api.command("lock", "pump", "permit 17", comment="Seal change.")["outcome"] == "done"
    host.kill()
    level(host.start(), scripted, 50)
    assert "permit 17" in api.write("pump/run", 1)["reason"]
    assert api.json("locks")["locks"] == api.tag("pump/run")["locks"] != []
    assert api.command("unlock", "pump", "permit 17")["outcome"] == api.write("pump/run", 1)["outcome"] == "done"
    assert scripted.writes == [(2, 1)]


def test_a_critical_command_takes_a_reason_a_password_and_a_second_user(start_host, scripted):
    host = start_host(scripted.table() + TAGS + PUMP + 'demands = ["reason", "password", "approval"]')
    for name, role in [("desk", "operator"), ("lead", "operator"), ("guest", "viewer")]:
        host.add_user(name, role)
    desk = host.client()
    desk.log_in("desk")
    assert "a reason as its comment and your password again and a second user" in desk.write("pump/run", 1)["reason"]

    write = {"id": "1", "action": "write", "target": "pump/run", "value": 1, "comment": "Test run"}
    for own, name, password, status in [
        ("wrong", "lead", PASSWORD, 403),
        (PASSWORD, "lead", "wrong", 403),
        (PASSWORD, "DESK", PASSWORD, 403),
        (PASSWORD, "guest", PASSWORD, 403),
        (PASSWORD, "lead", PASSWORD, 200),
    ]:
        assert scripted.writes == []
        proof = {"password": own, "approver": {"name": name, "password": password}}
        assert desk.post("commands", json=write | proof).status_code == status
    journal = host.api.get("journal", params={"target": "pump/run"})
    event = journal.json()["events"][-1]
    assert (event["user"], event["command"]["approver"], event["command"]["outcome"]) == ("desk", "lead", "done")
    assert PASSWORD not in journal.text


def test_the_list_puts_unseen_alarms_first_and_shows_readings_as_the_tag_does(start_host):
    tank = '[tags.tank]\ntype = "f32"\nwritable = true\nunit = "m"\ndecimals = 2\n'
    api = start_host(tank + "alarms = { high = 3, high_high = 4 }").api
    api.write("tank", 4.12345)
    api.command("acknowledge", "tank/high")
    api.write("tank", 3.5)
    listed = [(alarm["state"], alarm["detail"]) for alarm in api.json("alarms")["alarms"]]
    assert listed == [("returned-unacknowledged", "4.12 m"), ("acknowledged", "4.12 m")]

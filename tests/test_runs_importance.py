"""What a satellite's absence or loss means, and Plantward as a satellite."""

import pytest
from host import wait_for
from lab import reasons

pytest_plugins = ["lab_fixtures"]

PLANT = """
on_launch = "on"
on_safe = "off"
interrupt_on = "cooling/lost"

[tags]
shutter = { type = "bool", writable = true, initial = false }
"cooling/flow" = { type = "f64", writable = true, initial = 4 }

[alarms."cooling/lost"]
tag = "cooling/flow"
below = 1

[recipes]
on.set = { shutter = true }
off.set = { shutter = false }
"""


def is_active(lab, alarm):
    return lab.api.json(f"alarms/lab/{alarm}")["active"]


@pytest.mark.parametrize("importance", ["essential", "desired", "regular", "optional"])
def test_absent_at_the_start(lab, importance):
    lab.add("Supply.other")
    lab.start_host(Supply_absent=importance)
    lab.launch()
    assert lab.group()["missing"] == [{"name": "Supply.absent", "importance": importance}]
    if importance == "essential":
        assert lab.refusal("start", "r") == "Supply.absent is essential, and absent."
        assert (lab.states(), lab.runs()) == ({"Supply.other": "ORBIT"}, [])
    else:
        lab.do("start", "r")
        assert reasons(lab.group()["run"]) == ("Supply.absent is desired, and absent." * (importance == "desired"))
        assert lab.group()["run"]["degraded"] == (importance == "desired")


@pytest.mark.parametrize("importance", ["essential", "desired", "regular", "optional"])
def test_lost_during_a_run(lab, importance):
    lab.add("Supply.other", "Supply.victim")
    lab.start_host(Supply_victim=importance, Supply_other="essential")
    lab.launch()
    lab.do("start", "r")
    lab.kill("Supply.victim")
    lab.await_states(Supply_victim="DEAD", Supply_other="SAFE" if importance == "essential" else "RUN")
    if importance == "essential":
        wait_for(lambda: is_active(lab, "aborted") and lab.run("r")["ended"])
        assert lab.do("call", "read_voltage", "lab/Supply.other") == "0"
    else:
        wait_for(lambda: is_active(lab, "degraded") == (importance != "optional"))
        lab.do("stop")
    run = lab.run("r")
    assert (run["ending"], run["degraded"]) == {
        "essential": ("aborted", False),
        "optional": ("completed", False),
    }.get(importance, ("completed", True))
    assert ("Supply.victim is lost" in reasons(run)) == (importance != "optional")


def test_the_run_log_does_not_lag_behind_the_group_while_the_disk_hangs(lab):
    lab.add("Supply.other", "Supply.victim")
    lab.start_host(Supply_victim="desired")
    lab.launch()
    lab.do("start", "earlier")
    lab.do("stop")
    lab.do("start", "r")
    with lab.host.hung_disk():
        lab.kill("Supply.victim")
        lab.await_states(Supply_victim="DEAD")
        assert "Supply.victim is lost" in reasons(lab.run("r"))
        assert [(run["id"], run["degraded"]) for run in lab.runs()] == [("earlier", False), ("r", True)]
        newest = lab.api.json("groups/lab/runs", limit=1)
        older = lab.api.json("groups/lab/runs", after=newest["next"])
        assert [[run["id"] for run in page["runs"]] for page in (newest, older)] == [["r"], ["earlier"]]


def test_one_that_joins_degrades_the_run_unless_it_is_optional(lab):
    lab.add("Supply.other")
    lab.start_host(Supply_spare="optional", Supply_late="regular")
    lab.launch()
    lab.do("start")
    for name, expected in [("Supply.spare", ""), ("Supply.late", "Supply.late has joined.")]:
        lab.add(name)
        lab.await_found()
        assert (lab.group()["state"], reasons(lab.group()["run"])) == ("RUN", expected)


def test_satellites_go_up_in_order_and_none_passes_one_that_has_failed(lab):
    lab.add("Supply.first", "Supply.second")
    plant = '[groups.lab.satellites]\n"Supply.second".after = "Supply.first"\n"Supply.first".config.voltage = {}'
    lab.start_host(plant.format(900))
    answer = lab.api.command("initialize", "lab")
    assert answer["outcome"] == "unknown"
    assert "beyond the 500 V" in answer["reason"] and "Supply.second comes after Supply.first" in answer["reason"]
    assert lab.states() == {"Supply.first": "ERROR", "Supply.second": "NEW"}

    lab.host.write_plant("[groups.lab]\n" + plant.format(9))
    assert "Reloaded" in lab.host.reload()

    def arrivals(state):
        lines = lab.api.json("groups/lab/logs", level="status", topic="fsm")["lines"]
        return {line["satellite"]: line["time"] for line in lines if line["text"].startswith(state)}

    # Until the subscription has reached both.
    wait_for(lambda: lab.do("initialize") and len(arrivals("INIT")) == 2)
    lab.do("launch")
    lab.do("land")
    wait_for(lambda: len(arrivals("INIT: Landed")) == 2)
    # By the satellites' own times, since each sends its lines on a connection of its own.
    up, down = arrivals("ORBIT"), arrivals("INIT: Landed")
    assert up["Supply.first"] <= up["Supply.second"] and down["Supply.second"] <= down["Supply.first"]


def test_commands_have_roles_ids_locks_and_a_journal(lab):
    lab.add("Supply.bias")
    lab.start_host()
    body = {"id": "once", "action": "initialize", "target": "lab"}
    assert lab.host.client("viewer").post("commands", json=body).status_code == 403
    operator = lab.host.client("operator")
    assert operator.post("commands", json=body | {"action": "call"}).status_code == 403
    first = operator.post("commands", json=body).json()
    lab.do("launch", target="lab/Supply.bias")
    assert operator.post("commands", json=body).json() == first
    assert lab.states() == {"Supply.bias": "ORBIT"}
    assert "letters, digits" in lab.refusal("start", "../up")
    assert "no transition" in lab.refusal("call", "land", "lab/Supply.bias")
    assert "no group" in lab.refusal("stop", target="other")
    lab.do("lock", "permit 7")
    assert "permit 7" in lab.refusal("start")
    lab.do("interrupt")
    assert lab.states() == {"Supply.bias": "SAFE"}
    events = lab.api.json("journal", kind="command", target="lab")["events"]
    assert (events[0]["user"], events[0]["text"]) == ("operator-script", "1 satellite reached INIT.")


def test_plantward_sets_tags_at_launch_outlives_a_restart_and_interrupts_the_run_for_an_alarm(lab):
    lab.add("Supply.bias")
    lab.start_host(PLANT)
    lab.await_states(Plantward_main="NEW")
    lab.launch()
    assert lab.api.tag("shutter")["value"] is True
    lab.do("start", "r")
    wait_for(lambda: lab.api.get("tags/lab/Supply.bias/voltage").json().get("value") == 5)

    lab.host.stop()
    lab.host.start()
    assert lab.api.tag("lab/Supply.bias/voltage")["unit"] == "V"
    lab.await_states(Plantward_main="RUN", Supply_bias="RUN")
    assert (lab.group()["run"]["id"], lab.api.tag("shutter")["value"]) == ("r", True)

    lab.api.write("cooling/flow", 0)
    lab.await_states(Plantward_main="SAFE", Supply_bias="SAFE")
    assert lab.api.tag("shutter")["value"] is False
    run = wait_for(lambda: (run := lab.run("r"))["ended"] and run)
    assert (run["ending"], reasons(run)) == ("aborted", "The alarm cooling/lost is active.")
    lab.do("initialize")
    assert lab.refusal("launch") == "The alarm cooling/lost is active."

    lab.api.write("cooling/flow", 4)
    lab.do("launch")
    lab.kill("Supply.bias")
    lab.api.wait_for_tag("shutter", value=False)
    lab.api.wait_for_tag("lab/Supply.bias/voltage", quality="stale")


def test_the_plant_is_made_safe_for_a_satellite_that_was_lost_while_plantward_was_away(lab):
    lab.add("Supply.bias")
    lab.start_host(PLANT, Supply_bias="essential")
    lab.await_states(Plantward_main="NEW")
    lab.launch()
    lab.host.kill()
    lab.kill("Supply.bias")
    lab.host.start()
    lab.api.wait_for_tag("shutter", value=False)

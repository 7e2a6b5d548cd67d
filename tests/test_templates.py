"""Templates and their instances."""

import pytest
from drawings import PREFIX, create, element
from engineering import alarm_states, edit, errors, try_to_edit
from history_client import recorded
from host import wait_for
from modbus_peer import ModbusPeer

PUMP = """
[templates.pump]
description = "Pump {name}"
parameters = ["base"]
defaults = { rated = 10 }
faceplate = "pump"

[templates.pump.tags]
current = { at = "holding:{base}", type = "u16", unit = "A", alarms = { high = "{rated * 1.2}" } }
speed = { at = "holding:{base + 1}", type = "u16", writable = true, feedback = "./current" }
load = { formula = "100 * [./current] / {rated}", unit = "%" }

[templates.pump.alarms.stalled]
when = "[./speed] > 0 and [./current] == 0"
description = "{name} has stalled"
"""


@pytest.fixture
def peer(tmp_path):
    with ModbusPeer("modbus-tcp", tmp_path, units=(1, 2)) as peer:
        yield peer


def test_fifty_instances_of_a_line_each_with_overrides(start_host, peer):
    instances = "".join(f'"hall/p{n}" = {{ template = "pump", device = "plc", base = {10 * n} }}\n' for n in range(49))
    instances += '[instances.big]\ntemplate = "pump"\ndevice = "plc"\nbase = 900\nrated = 50\nwithout = "stalled"\n'
    peer.set("holding", 70, [13, 5])
    peer.set("holding", 81, [5])
    peer.set("holding", 900, [13])
    api = start_host(peer.device() + PUMP + "[instances]\n" + instances + 'tags.current.unit = "kA"\n').api
    assert api.json("status")["tags"] == 150
    assert api.wait_for_tag("hall/p7/load", value=130)["instance"] == {
        "path": "hall/p7",
        "template": "pump",
        "description": "Pump p7",
        "has_faceplate": True,
    }
    api.wait_for_tag("big/load", value=26)
    assert (api.tag("big/current")["unit"], api.tag("hall/p3/speed")["feedback"]) == ("kA", "hall/p3/current")
    wait_for(lambda: set(alarm_states(api)) == {"hall/p7/current/high", "hall/p8/stalled"})
    assert api.json("alarms/hall/p8/stalled")["description"] == "p8 has stalled"
    assert api.get("alarms/big/stalled").status_code == 404

    assert "not a published element type" in api.get("faceplates/hall/p7").text
    create(api, "pump", element("load", tag="{prefix}/load"), kind="type", parameters=PREFIX)
    assert [tag["path"] for tag in api.json("faceplates/hall/p7")["tags"]] == ["hall/p7/load"]


def test_an_instance_can_be_a_device_of_its_own_and_keeps_its_history_when_renamed(start_host, peer):
    peer.set("input", 0, [231], unit=2)
    plant = f"""
        [templates.meter]
        parameters = ["id"]
        device = {{ driver = "modbus-tcp", address = "{peer.address}", unit_id = "{{id}}", poll = "100ms" }}
        tags.volts = {{ at = "input:0", type = "u16" }}
    """
    api = start_host(plant).api
    edit(api, "instances", "hall/m2", "add", keys={"template": "meter", "id": 2})
    api.wait_for_tag("hall/m2/volts", value=231, device="hall-m2")
    assert "Change its instance" in try_to_edit(api, "tags", "hall/m2/volts", keys={"unit": "V"}).text
    peer.set("input", 0, [232], unit=2)
    api.wait_for_tag("hall/m2/volts", value=232)
    edit(api, "instances", "hall/m2", rename="yard/m2")
    wait_for(lambda: [value for _, value, _ in recorded(api, "yard/m2/volts") if value][:2] == [231, 232])


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ("base = 65535", ["plant.toml:14", "65536"]),
        ("", ["the parameter base is missing"]),
        ("base = 1\nratd = 5", ['"ratd"', '"rated"']),
        ('base = 1\ntags.sped.unit = "rpm"', ['"sped"', '"speed"']),
    ],
)
def test_an_error_points_at_both_the_template_and_the_instance(tmp_path, keys, told):
    device = '[devices.plc]\ndriver = "modbus-tcp"\naddress = "127.0.0.1:1"\n'
    text = errors(tmp_path, f'{device}{PUMP}[instances.p1]\ntemplate = "pump"\ndevice = "plc"\n{keys}\n')
    assert [word for word in [*told, "p1", "pump", "plant.toml:20", "plant.toml:6"] if word not in text] == [], text

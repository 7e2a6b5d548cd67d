"""Testing a connection, raw reads, frames, and a run without devices."""

import json

import pytest
from engineering import alarm_states, memory, written
from history_client import recorded
from host import free_port, plantward, wait_for
from modbus_peer import DRIVERS, ModbusPeer, tag

FLOAT = [0x077A, 0x429B]


@pytest.fixture
def peer(tmp_path):
    with ModbusPeer("modbus-tcp", tmp_path) as peer:
        peer.set("holding", 4, FLOAT)
        yield peer


def readings(rows):
    return {(one["type"], one["order"]): one["value"] for one in rows[0]["readings"]}


@pytest.mark.parametrize("driver", DRIVERS)
def test_the_command_line_tests_reads_and_watches_without_a_host(tmp_path, driver):
    with ModbusPeer(driver, tmp_path) as peer:
        peer.set("holding", 4, FLOAT)
        written(tmp_path, "plant.toml", "[nodes.main]\n" + peer.device() + tag("a", "holding:4", type="u16"))

        def device(*arguments):
            done = plantward("device", *arguments, cwd=tmp_path)
            assert done.returncode == 0, done.stderr
            return done.stdout

        assert "plc answers" in device("test", "plc")
        assert "77.5146" in device("read", "plc", "holding:4")
        read = readings(json.loads(device("read", "plc", "holding:4", "--count=2", "--json")))
        assert (read["u16", "BADC"], read["u32", "ABCD"]) == (0x7A07, 0x077A429B)
        assert read["f32", "CDAB"] == pytest.approx(77.5146)
        frames = device("watch", "plc", "--count=2").upper()
        assert (frames.count("03 00 04 00 01"), frames.count("03 02 07 7A")) == (2, 2)
        assert peer.write_functions() == []
    assert plantward("device", "test", "plc", cwd=tmp_path).returncode == 1


def test_a_running_host_reads_and_watches_over_the_connection_that_it_has(start_host, peer, monkeypatch):
    host = start_host(peer.device() + tag("a", "holding:5", type="u16"))
    api = host.api
    api.wait_for_tag("a", value=FLOAT[1])
    answer = api.post("device-reads", json={"device": "plc", "at": "holding:4", "count": 2}).json()
    assert readings(answer["rows"])["f32", "CDAB"] == pytest.approx(77.5146)
    refused = api.post("device-reads", json={"device": "plc", "at": "holding:2000"}).json()
    assert (refused["answered"], "2000" in refused["trouble"]) == (True, True)
    exchange = wait_for(lambda: api.json("device-frames", device="plc")["exchanges"])[0]
    assert exchange["received"].upper().endswith("03 02 42 9B")
    assert host.client("operator").post("device-reads", json={"device": "plc"}).status_code == 403

    monkeypatch.setenv("PLANTWARD_TOKEN", host.token("engineer"))
    assert "77.5146" in plantward("device", "read", "plc", "holding:4", "--url", host.url).stdout
    assert (peer.connections, api.tag("a")["quality"], alarm_states(api)) == (1, "good", {})


def test_a_read_of_a_device_that_has_long_been_lost_says_why(start_host):
    device = f'[devices.plc]\ndriver = "modbus-tcp"\naddress = "127.0.0.1:{free_port()}"\n'
    api = start_host(device + tag("a", "holding:5", type="u16")).api
    # Each failure lengthens the line's rest, and the third makes it a second.
    for _ in range(4):
        assert "refused the connection" in api.post("device-reads", json={"device": "plc"}).json()["trouble"]


def test_a_device_is_tested_before_it_is_saved(start_host, peer):
    host = start_host("")
    before = host.file.read_text()
    for address, answered in [(peer.address, True), (f"127.0.0.1:{free_port()}", False)]:
        edit = {
            "section": "devices",
            "name": "new",
            "action": "add",
            "keys": {"driver": "modbus-tcp", "address": address},
        }
        assert host.api.post("device-reads", json={"device": "new", "edit": edit}).json()["answered"] is answered
    assert host.file.read_text() == before


def test_a_simulation_touches_no_device_and_nothing_that_the_real_plant_has_stored(make_host, peer):
    plant = peer.device() + tag("level", "holding:5", type="u16", scale=0.1) + memory(target=1.0)
    plant += tag("run", "coil:0", writable=True, feedback="running") + tag("running", "discrete:0")
    host = make_host(plant).start("--simulate")
    api = host.api
    assert api.json("status")["simulated"]
    first = api.wait_for_tag("level", quality="good")["value"]
    wait_for(lambda: api.tag("level")["value"] != first)
    for value in (True, False):
        assert api.write("run", value)["outcome"] == "done"
    api.write("target", 9)
    assert "only simulates" in api.post("device-reads", json={"device": "plc"}).json()["trouble"]
    host.stop()
    assert peer.connections == 0

    host.start()
    api.wait_for_tag("level", value=FLOAT[1] / 10)
    assert (api.json("status")["simulated"], api.tag("target")["value"]) == (False, 1)
    assert {value for _, value, _ in recorded(api, "level")} <= {None, FLOAT[1] / 10}
    assert api.json("journal", target="run")["events"] == []

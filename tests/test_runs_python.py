"""Run control against the ConstellationDAQ package: its satellites, its controller, and data both ways."""

import json
import runpy

from host import ROOT, wait_for
from lab import reasons

pytest_plugins = ["lab_fixtures"]

read_records = runpy.run_path(ROOT / "examples/lab/read_run.py")["read_records"]


def test_its_satellites_follow_our_controller_and_their_data_is_recorded(lab):
    yaml = "_DEFAULT: {voltage: 1.0}\nmariner:\n  One: {voltage: 7.5, sample_period: 0.1}\n"
    (lab.directory / "lab.yaml").write_text(yaml + "PyRandomTransmitter: {_default: {block_size: 32}}")
    lab.add("Mariner.one", "PyRandomTransmitter.one", "Recorder.main")
    lab.start_host('configuration = "lab.yaml"', Mariner_one="essential")
    assert "No satellite is in a state to launch" in lab.refusal("launch")
    lab.launch()
    assert set(lab.states().values()) == {"ORBIT"}
    assert "locked and ready" in lab.do("call", "get_attitude", "lab/mariner.one")
    assert "Unknown command" in lab.refusal("call", {"command": "dance"}, "lab/Mariner.one")

    lab.do("start", "first")
    assert (lab.group()["state"], lab.group()["run"]["id"], lab.group()["run"]["degraded"]) == ("RUN", "first", False)
    line = wait_for(lambda: [one for one in lab.api.json("groups/lab/logs")["lines"] if "sample" in one["text"]])[0]
    assert (line["satellite"], line["level"], line["text"]) == ("Mariner.one", "INFO", "New sample at 7.5 V")
    assert lab.api.json("groups/lab/logs", level="critical")["lines"] == []
    lab.do("stop")
    lab.do("annotate", "first", comment="<b>Beam</b> was weak")
    lab.do("land")

    run = lab.run("first")
    assert (run["ending"], run["user"], run["notes"][0]["text"]) == (
        "completed",
        "admin-script",
        "<b>Beam</b> was weak",
    )
    assert run["members"][0]["config"]["voltage"] == 7.5
    assert lab.group()["run"] is None
    (sender,) = json.loads((lab.directory / "runs/first/run.json").read_text())["senders"]
    records = read_records(lab.directory / "runs/first" / sender["file"])
    assert (sender["end"]["condition"], sender["end"]["missing"]) == ("GOOD", 0)
    assert records["sequence"].to_pylist() == list(range(1, sender["end"]["metadata"]["data_records"] + 1))
    assert len(records["blocks"][0][0].as_py()) == 32
    metric = "tags/lab/PyRandomTransmitter.one/tx_records"
    wait_for(lambda: lab.api.get(metric).json().get("value") == len(records))


def test_our_satellites_follow_its_controller_while_plantward_only_watches(lab):
    lab.add("Supply.bias", "Detector.one", "PyDevNullReceiver.one")
    lab.start_host('mode = "supervise"')
    assert "only watches" in lab.refusal("initialize")
    seen = lab.script("lab_controller.py", *lab.satellites)
    assert seen.pop("rate") > 0
    assert seen == {
        "launch_too_early": False,
        "voltage": 12.5,
        "reconfigured": 30.0,
        "config": {"voltage": 30.0, "rate": 1000},
        "run": "theirs-1",
        "landed": 0.0,
        "shutdown": True,
    }
    assert lab.satellites["Supply.bias"].wait(10) == 0
    assert [(run["id"], run["user"], run["ending"]) for run in lab.runs()] == [("theirs-1", None, "completed")]
    wait_for(lambda: "Supply.bias" not in lab.states())


def test_a_killed_satellite_makes_the_others_safe_with_no_controller_running(lab):
    lab.add("Mariner.one", "Supply.victim", "Supply.bias")
    lab.start_host(Supply_victim="essential", Supply_bias="regular", Mariner_one="regular")
    lab.launch()
    lab.do("start", "alone")
    lab.host.kill()
    lab.kill("Supply.victim")
    wait_for(lambda: "No signs of life" in (lab.directory / "Mariner.one.log").read_text(), timeout=40)
    lab.host.start("--read-only")
    lab.await_states(Mariner_one="SAFE", Supply_bias="SAFE")
    assert lab.group()["satellites"][1]["status"] == "Supply.victim is DEAD: its process has ended"
    wait_for(lambda: lab.run("alone")["ending"] == "unobserved")


def test_a_killed_python_satellite_aborts_the_run_and_a_scan_cycles_one_that_cannot_reconfigure(lab):
    lab.add("Mariner.one", "Supply.bias")
    lab.start_host(Mariner_one="essential")
    lab.launch()
    parameter = {"satellite": "Mariner.one", "key": "voltage", "values": [1.5, 2.5]}
    lab.do("enqueue", {"name": "v", "duration": "100ms", "parameters": [parameter]})
    wait_for(lambda: (group := lab.group())["busy"] is None and not group["queue"]["entries"])
    assert [lab.run(run["id"])["members"][0]["config"]["voltage"] for run in lab.runs()] == [1.5, 2.5]
    wait_for(lambda: lab.api.json("groups/lab/satellites/Mariner.one")["config"]["voltage"] == 5.0)
    wait_for(lambda: lab.group()["busy"] is None)

    lab.do("start", "last")
    lab.kill("Mariner.one")
    lab.await_states(Mariner_one="DEAD", Supply_bias="SAFE")
    assert "Mariner.one is lost" in reasons(wait_for(lambda: (run := lab.run("last"))["ended"] and run))

"""The queue, the recorder, and what malformed traffic does to them."""

import json
import runpy

from host import ROOT, wait_for

pytest_plugins = ["lab_fixtures"]

read_records = runpy.run_path(ROOT / "examples/lab/read_run.py")["read_records"]

SUPPLY = '[groups.lab.satellites."Supply.bias"]\nimportance = "essential"\nconfig.voltage = 5.0'


def scan(values, **end):
    return {"name": "iv", "parameters": [{"satellite": "supply.bias", "key": "voltage", **values}], **end}


def entries(lab):
    return lab.group()["queue"]["entries"]


def test_a_scan_pauses_outlives_a_restart_and_puts_its_parameter_back(lab):
    lab.add("Supply.bias")
    lab.start_host(f'announce = "scan"\n{SUPPLY}')
    assert "Say when each run ends" in lab.refusal("enqueue", scan({"values": [1]}))
    lab.do("enqueue", scan({"from": 10, "to": 30, "step": 10}, duration="1s"))
    assert (lab.runs(), lab.states()) == ([], {"Supply.bias": "NEW"})
    lab.launch()
    wait_for(lambda: lab.group()["run"])
    lab.do("pause")
    wait_for(lambda: not lab.group()["run"] and entries(lab)[0]["done"])
    lab.do("resume")
    wait_for(lambda: lab.group()["state"] == "RUN")
    lab.host.kill()
    lab.host.start()
    alarm = wait_for(lambda: (alarm := lab.api.json("alarms/lab/scan-ended"))["active"] and alarm)
    assert alarm["value"] == "iv: 3 runs completed"
    assert [(run["id"], run["ending"], *run["parameters"].values()) for run in lab.runs()] == [
        ("iv_1", "completed", 10),
        ("iv_2", "completed", 20),
        ("iv_3", "completed", 30),
    ]
    assert [repr(lab.run(f"iv_{n}")["members"][0]["config"]["voltage"]) for n in (1, 3)] == ["10.0", "30.0"]
    wait_for(lambda: lab.do("call", "read_voltage", "lab/Supply.bias") == "5")


def test_a_run_ends_at_a_count_and_one_that_is_stopped_by_hand_is_repeated(lab):
    lab.add("Supply.bias", "Detector.one", "Recorder.main")
    lab.start_host(SUPPLY)
    lab.launch()
    lab.do("enqueue", scan({"values": [1, 2]}, until={"satellite": "Detector.one", "metric": "events", "count": 120}))
    wait_for(lambda: (group := lab.group())["state"] == "RUN" and not group["busy"])
    lab.do("stop")
    assert "gave the command to stop" in lab.group()["queue"]["paused"]
    lab.do("resume")
    wait_for(lambda: not entries(lab), timeout=40)
    assert [value for run in lab.runs() for value in run["parameters"].values()] == [1, 1, 2]
    for run in ("iv_2", "iv_3"):
        records = read_records(lab.directory / "runs" / run / "Detector.one.arrows").to_pylist()
        assert len(records) >= 120
        assert (records[2]["sequence"], records[2]["tags"], records[2]["blocks"][0][0]) == (3, '{"channel":3}', 3)


def test_a_run_is_restarted_once_its_failed_satellite_is_back(lab):
    lab.add("Supply.bias", "Supply.other")
    lab.start_host(f"restart = true\n{SUPPLY}")
    lab.launch()
    lab.do("start", "night")
    lab.kill("Supply.bias")
    lab.await_states(Supply_other="SAFE")
    lab.add("Supply.bias")
    lab.await_states(Supply_bias="RUN", Supply_other="RUN")
    assert [(run["id"], run["ending"]) for run in lab.runs()] == [("night", "aborted"), ("night-again_2", None)]


def test_a_killed_recorder_leaves_readable_files_even_if_it_was_writing(lab):
    lab.add("Detector.one", "Recorder.main")
    lab.start_host('[groups.lab.satellites."Detector.one"]\nconfig.rate = 2000')
    lab.launch()
    lab.do("start", "r")
    file = lab.directory / "runs/r/Detector.one.arrows"
    wait_for(lambda: file.exists() and file.stat().st_size and len(read_records(file).to_batches()) >= 2)
    lab.kill("Recorder.main")
    sequence = read_records(file)["sequence"].to_pylist()
    assert sequence == list(range(1, len(sequence) + 1))
    assert json.loads((file.parent / "run.json").read_text())["ended"] is None
    file.write_bytes(file.read_bytes()[:-100])
    assert 0 < len(read_records(file)) < len(sequence)
    wait_for(lambda: lab.run("r")["ending"] == "aborted")


def test_malformed_traffic_harms_nothing_and_missing_records_are_counted(lab):
    lab.add("Supply.bias", "Recorder.main")
    lab.start_host()
    lab.launch()
    lab.do("start", "r")
    assert lab.script("lab_stranger.py", "garble") == [6] * 4
    lab.script("lab_stranger.py", "gaps")
    summary = lab.directory / "runs/r/run.json"
    end = wait_for(lambda: next((one["end"] for one in json.loads(summary.read_text())["senders"]), None))
    assert (end["records"], end["missing"], end["condition"]) == (3, 4, "INCOMPLETE")
    assert read_records(summary.with_name("Stranger.one.arrows"))["blocks"].to_pylist() == [[b"a"], [b"b", b"c"], []]
    assert lab.states() == {"Recorder.main": "RUN", "Supply.bias": "RUN"}
    lab.do("stop")
    assert (lab.run("r")["ending"], lab.run("r")["degraded"]) == ("completed", False)

import json
import os
import re
import tomllib

import pytest
from host import ROOT, free_port, plantward, wait_for
from jsonschema import Draft7Validator

NODE = "[nodes.main]\n"
DEVICE = '[devices.plc]\ndriver = "modbus-tcp"\naddress = "127.0.0.1:5020"\n'
TAG = '[tags."tank/level"]\ndevice = "plc"\nat = "holding:0"\ntype = "u16"\n'
ALARM = '[alarms.high]\ntag = "tank/level"\n'
CHANNEL = '[channels.chat]\nkind = "slack"\nurl = "env:HOOK"\n'
EXAMPLES = sorted(ROOT.glob("examples/*/plant.toml"))


def check(directory, text):
    (directory / "plant.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return plantward("check", "plant.toml", cwd=directory)


def revision(checked):
    assert checked.returncode == 0, checked.stderr
    return re.search(r"revision (\w+)", checked.stdout)[1]


@pytest.fixture(scope="module")
def schema():
    published = json.loads(plantward("schema").stdout)
    Draft7Validator.check_schema(published)
    return Draft7Validator(published)


def test_check_tells_every_error_with_file_line_cause_and_cure(tmp_path):
    (tmp_path / "more.toml").write_text('[tags.flow]\ndevice = "plx"\nat = "input:0"\ntype = "u16"\n')
    tag = TAG.replace("holding:0", "40001") + 'scale = 0,1\nunti = "m"\n'
    checked = check(tmp_path, f'include = ["more.toml"]\n{NODE}{DEVICE}poll = 500\n{tag}')
    assert (checked.returncode, checked.stdout) == (1, "")
    lines = checked.stderr.splitlines()
    cures = {cause.split(": ")[0]: cure for cause, cure in zip(lines[::2], lines[1::2], strict=True)}
    expected = {
        "plant.toml:6": '"500ms"',
        "plant.toml:9": "holding:0",
        "plant.toml:11": "decimal point",
        "plant.toml:12": 'did you mean "unit"',
        "more.toml:2": 'did you mean "plc"',
    }
    assert list(cures) == list(expected)
    assert all(words in cures[place] for place, words in expected.items()), checked.stderr


def test_the_revision_follows_the_meaning_and_not_the_writing(tmp_path):
    text = f'{NODE}{DEVICE}{TAG}unit = "°C"\n'
    clean = revision(check(tmp_path, text))
    for encoding in ["utf-8-sig", "utf-16", "cp1252"]:
        assert revision(check(tmp_path, text.replace("\n", "\r\n").encode(encoding))) == clean
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/a.toml").write_text(f'{TAG}unit = "°C"  # a comment\n', encoding="utf-8")
    (tmp_path / "parts/b.toml").write_text(DEVICE)
    assert revision(check(tmp_path, f'include = ["parts/*.toml"]\n{NODE}')) == clean
    assert revision(check(tmp_path, text + "scale = 2")) != clean


def test_a_reload_finds_a_new_file_that_a_pattern_matches(make_host):
    host = make_host("")
    parts = host.file.parent / "parts"
    parts.mkdir()
    (parts / "a.toml").write_text('[tags.a]\ntype = "u16"\ninitial = 1')
    host.file.write_text('include = ["parts/*.toml"]\n' + host.file.read_text())
    assert host.start().api.tag("a")["value"] == 1
    (parts / "b.toml").write_text('[tags.b]\ntype = "u16"\ninitial = 2')
    host.reload()
    assert host.api.tag("b")["value"] == 2


def test_mistakes_in_alarms_guards_and_routes_are_told_at_once_across_files(tmp_path):
    more = f'{ALARM}above = "tank/levle"\nsuppressed_by = "tank/level/high"\n'
    more += CHANNEL.replace("env:HOOK", "https://chat.example.org/hunter2")
    more += '[routes.all]\npaths = "tank"\nsteps = [{ channel = "chat" }]\n'
    (tmp_path / "more.toml").write_text(more)
    tag = TAG + 'alarms = { high = 1, low = 2 }\ninterlock = { tag = "tank/level", bit = 3 }\n'
    checked = check(tmp_path, f'include = ["more.toml"]\n{NODE}{DEVICE}{tag}')
    places = [line.split(": ")[0] for line in checked.stderr.splitlines()[::2]]
    assert places == ["plant.toml:10", "plant.toml:11", "more.toml:3", "more.toml:7"], checked.stderr
    assert "hunter2" not in checked.stderr


def test_a_reload_with_a_wrong_alarm_leaves_the_running_ones(start_host):
    plant = '[tags.x]\ntype = "u16"\ninitial = 9\nalarms = { high = 5 }\n'
    host = start_host(plant)
    wait_for(lambda: host.api.json("alarms/x/high")["state"] == "unacknowledged")
    host.write_plant(plant.replace("high = 5", 'high = 50, suppressed_by = "x/high"'))
    assert "suppressed by itself" in host.reload() + host.log()
    assert host.api.json("alarms/x/high")["state"] == "unacknowledged"


def test_an_included_pipe_is_refused_and_not_waited_on(tmp_path):
    os.mkfifo(tmp_path / "pipe.toml")
    checked = check(tmp_path, f'include = ["*.toml"]\n{NODE}')
    assert checked.returncode == 1
    assert checked.stderr.startswith("plant.toml:1: pipe.toml is not a regular file")


def test_the_starter_runs_with_no_device_present(make_host, tmp_path, schema):
    directory = tmp_path / "new/plant"
    assert "plantward run" in plantward("init", directory).stdout
    assert plantward("check", directory / "plant.toml").returncode == 0
    text = (directory / "plant.toml").read_text()
    assert json.loads((directory / text.splitlines()[0].removeprefix("#:schema ")).read_text()) == schema.schema

    host = make_host("")
    host.file.write_text(text.replace(":8080", f":{host.port}").replace(":5020", f":{free_port()}"))
    assert host.start().api.tag("tank1/level")["quality"] == "bad"
    assert host.api.write("shift/note", "hello")["outcome"] == "done"


@pytest.mark.parametrize(("name", "status"), [("plant.toml", 1), ("plant.schema.json", 0)])
def test_init_never_overwrites(tmp_path, name, status):
    (tmp_path / name).write_text("mine")
    done = plantward("init", tmp_path)
    assert (done.returncode, (tmp_path / name).read_text()) == (status, "mine")
    assert name in done.stdout + done.stderr


def test_the_examples_pass_check_and_the_schema(schema):
    assert EXAMPLES
    for example in EXAMPLES:
        assert plantward("check", example).returncode == 0, example
        schema.validate(tomllib.loads(example.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    "text",
    [
        DEVICE + "baud = 9600",
        DEVICE + "unit_id = 256",
        DEVICE + "poll = 500",
        DEVICE + 'poll = "500"',
        DEVICE.replace("modbus-tcp", "modbus"),
        DEVICE + TAG + 'unti = "m"',
        DEVICE + TAG + 'order = "ACBD"',
        DEVICE + TAG + "range = [1]",
        DEVICE + TAG + "deadband = -1",
        DEVICE + TAG + 'states = { open = "1" }',
        DEVICE + TAG + 'writable = true\nfeedback = { within = "3s" }',
        DEVICE + TAG + "alarms = { hihg = 1 }",
        DEVICE + TAG + "alarms = { high = true }",
        DEVICE + TAG + "writable = true\ninterlock = [{ above = 1 }]",
        DEVICE + TAG + 'demands = ["signature"]',
        DEVICE + TAG + ALARM + "bad_quality = false",
        DEVICE + TAG + ALARM + "bit = 64",
        DEVICE + TAG + ALARM + 'above = 1\npriority = "urgent"',
        DEVICE + TAG + ALARM + 'above = 1\nsuppressed_when = "pump/off"',
        "[alarms.high]\nabove = 1",
        CHANNEL.replace("env:HOOK", "https://chat.example.org/hook"),
        CHANNEL + '[routes.all]\nsteps = [{ after = "1m" }]',
        "[still_alive.main]",
        TAG.replace('device = "plc"\n', ""),
        "[tags.note]",
        '[tag.note]\ntype = "string"',
    ],
)
def test_the_schema_and_check_refuse_the_same_mistakes(tmp_path, schema, text):
    schema.validate(tomllib.loads(NODE + DEVICE + TAG))
    assert not schema.is_valid(tomllib.loads(NODE + text))
    checked = check(tmp_path, NODE + text)
    assert (checked.returncode, len(checked.stderr.splitlines())) == (1, 2), checked.stderr

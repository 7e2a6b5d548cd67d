"""Every plant file in the manual, its keys, its commands and its links."""

import itertools
import json
import re
import tomllib

import pytest
from engineering import written
from host import ROOT, plantward
from jsonschema import Draft7Validator

PAGES = {page.name: page.read_text() for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
SCHEMA = json.loads((ROOT / "docs/plant.schema.json").read_text())
NODE = '[nodes.main]\nweb = "127.0.0.1:8080"\n'
PLC = NODE + '[devices.plc1]\ndriver = "modbus-tcp"\naddress = "127.0.0.1:502"\n'
PUMP = 'parameters = { prefix = { sort = "tag" } }\n'
WIRED = 'device = "plc1"\nat = "holding:9"\n'
MAIL = '[channels.mail]\nkind = "mail"\nserver = "smtp.example.org:587"\nfrom = "plant@example.org"\n'


def tags(kind, *paths, more=""):
    return "".join(f'[tags."{path}"]\ntype = "{kind}"\nwritable = true\n{more}\n' for path in paths)


def replica(number):
    return f'[nodes.main.hosts.r{number}]\nrole = "replica"\nlink = "10.0.1.{number}:7400"\nkey = "..."\n'


# What a page leaves out. <1> stands for its second example, and <1.0> for that one's first line. The others follow.
REST = {
    "alarms.md": PLC + tags("f32", "tank1/high-limit", "pump1/flow") + tags("bool", "pump1/running"),
    "automation.md": NODE
    + tags("f32", "tank/setpoint", "doser/rate", "town/flow", "tank/level")
    + tags("bool", "pump1/running", "pump1/run", "pump2/mode", more='states = { 0 = "auto", 1 = "start" }'),
    "bft.md": "<0>" + "".join(map(replica, (2, 3, 4))),
    "changes.md": NODE + '<0>type = "f32"\n',
    "devices.md": NODE + '[devices.broker]\ndriver = "mqtt"\naddress = "broker.example.org"\n',
    "formulas.md": NODE
    + tags("f32", "mains/voltage", "pump1/current", "pump1/flow")
    + tags("u16", "pump1/state", more='states = { 1 = "running" }'),
    "history.md": NODE + tags("f32", "pumps/vibration/x", "lab/probe"),
    "interlocks.md": PLC + tags("f32", "sump/level"),
    "plant-file.md": "<4><3><0>"
    + tags("u16", "valve", more="<1.0>")
    + tags("bool", "pump1/running", more=WIRED.replace("holding", "coil") + "<1.1>")
    + tags("u16", "pump1/run", more=WIRED + "<2.0>")
    + tags("f32", "valve1/position", more=WIRED + "<2.1>")
    + tags("u16", "pump1/state", more=WIRED + 'states = { 1 = "ready" }\n<2.2>'),
    "reports.md": NODE + MAIL + tags("f32", "town/total", "chlorine/residual"),
    "runs.md": NODE + "[tags]\n" + (ROOT / "examples/lab/plant.toml").read_text().partition("[tags]\n")[2],
    "templates.md": PLC,
}


def examples(page):
    return re.findall("```toml\n(.*?)```", PAGES[page], re.DOTALL)


def whole_plant(page):
    blocks = examples(page)
    rest = REST.get(page, "" if re.search(r"^\[nodes\.\w+\]", "".join(blocks), re.MULTILINE) else NODE)
    rest += "".join(f"<{number}>" for number in range(len(blocks)) if not re.search(f"<{number}[.>]", rest))

    def example(slot):
        block = blocks[int(slot[1])]
        return block.splitlines()[int(slot[2])] if slot[2] else block

    keys = (f'"{number:064x}"' for number in itertools.count(1))
    return re.sub(r'"\.\.\."', lambda _: next(keys), re.sub(r"<(\d)(?:\.(\d))?>", example, rest))


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page) and page != "screen-files.md"])
def test_its_examples_make_a_valid_plant(tmp_path, page):
    (tmp_path / "areas/north").mkdir(parents=True)
    for included in ("devices.toml", "areas/north/tags.toml"):
        written(tmp_path, included, "")
    checked = plantward("check", written(tmp_path, "plant.toml", whole_plant(page)))
    assert checked.returncode == 0, checked.stderr
    Draft7Validator(SCHEMA).validate(tomllib.loads(whole_plant(page)))


def test_the_example_of_a_screen_is_taken_by_a_host(start_host, tmp_path, monkeypatch):
    host = start_host(tags("f32", "tank1/level", "tank1/temperature") + tags("bool", "pump1/running"))
    for folder, name, text in [("screens", "farm", *examples("screen-files.md")), ("types", "pump", PUMP)]:
        (tmp_path / folder).mkdir()
        written(tmp_path / folder, f"{name}.toml", text)
    monkeypatch.setenv("PLANTWARD_TOKEN", host.token("engineer"))
    pushed = plantward("screens", "push", tmp_path, "--url", host.url)
    assert pushed.returncode == 0, pushed.stderr
    assert [screen["path"] for screen in host.api.json("screens")["screens"]] == ["farm"]


def keys_in(schema):
    if isinstance(schema, dict):
        yield from schema.get("properties", {})
    for inner in schema.values() if isinstance(schema, dict) else schema if isinstance(schema, list) else ():
        yield from keys_in(inner)


def test_it_names_every_key_and_every_command():
    manual = "".join(PAGES.values())
    assert {key for key in keys_in(SCHEMA) if not re.search(rf"[`\[.]{key}[`. \]]", manual)} == set()
    commands = re.findall(r"^  ([a-z][a-z-]+) ", plantward("--help").stdout, re.MULTILINE)
    assert [command for command in commands if not re.search(f"`{command}[` ]", PAGES["running.md"])] == ["help"]


def test_every_link_leads_to_a_file_and_a_heading():
    def headings(text):
        return {re.sub(r"[^\w -]", "", line.lower()).replace(" ", "-") for line in re.findall("^#+ (.*)", text, re.M)}

    broken = []
    for name, text in PAGES.items():
        for target, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
            file = ROOT / ("" if name == "README.md" else "docs") / (target or name)
            if not file.exists() or heading and heading not in headings(file.read_text()):
                broken.append((name, target, heading))
    assert broken == []

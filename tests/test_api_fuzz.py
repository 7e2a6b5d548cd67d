"""schemathesis against the API's own description. PLANTWARD_FUZZ_EXAMPLES makes it search for longer.

Both run in a network namespace, so that a made-up edit of the plant reaches no made-up address.
"""

import hashlib
import json
import os
import subprocess

import pytest
from drawings import create, create_pump_type, element, try_to_remove
from engineering import edit, webhook
from history_client import backfill, stamp
from host import wait_for
from lab import PYTHON

pytest_plugins = ["lab_fixtures"]

EXAMPLES = os.environ.get("PLANTWARD_FUZZ_EXAMPLES")
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
START = 1_700_000_000
PLANT = """
[groups.lab.satellites."Supply.bias"]
config.voltage = 5.0
[devices.plc]
driver = "modbus-tcp"
address = "127.0.0.1:1502"
[tags]
level = { device = "plc", at = "holding:0", type = "u16" }
setpoint = { type = "f64", writable = true, initial = 1 }
note = { type = "string", writable = true }
"pump1/run" = { type = "bool", writable = true }
[templates.pump]
faceplate = "faceplate"
[templates.pump.tags]
run = { type = "bool", writable = true }
[instances.pump2]
template = "pump"
[alarms.high]
tag = "setpoint"
above = 5
[recipes.fill]
set = { setpoint = 5 }
[reports.daily]
every = "day"
time_zone = "UTC"
columns = [{ tag = "setpoint", figure = "mean" }]
"""


def furnish(lab, api):
    """Makes one of each thing. Gives, by a pattern of routes, values with which requests get past "not found"."""
    tags = ["level", "setpoint", "note"]
    times = ["0001-01-01T00:00:00Z", stamp(START), stamp(START + 600), "9999-12-31T23:59:59Z"]
    lab.launch()
    lab.do("start", "one")
    lab.host.add_user("victor", "viewer")
    backfill(api, "setpoint", [(START + 60 * minute, minute) for minute in range(10)])
    edit(api, "tags", "note", keys={"description": "noted"})
    drawings = [create_pump_type(api)["id"], create(api, "main", element("level", tag="level"))["id"]]
    removal = try_to_remove(api, create(api, "old")).json()["removal"]
    api.put("images/logo.svg", content=b'<svg xmlns="http://www.w3.org/2000/svg"/>').raise_for_status()
    certificate = api.get("certificates/own").content
    api.post("certificates/client", content=certificate).raise_for_status()
    trend = api.post("trends", json={"name": "night", "view": "tag=level"}).json()["id"]
    token = api.post("tokens", json={"name": "spare", "role": "viewer"}).json()["id"]
    export = api.post("exports", json={"tags": ["setpoint"], "from": times[1], "to": times[2]}).json()["id"]
    api.post("reports/daily/editions", json={"time": "2023-11-14"}).raise_for_status()
    editions = [one["id"] for one in wait_for(lambda: api.json("reports/daily/editions")["editions"])]
    spans = {"from": times[:2], "to": times[2:], "every": ["1m", "day"], "time_zone": ["UTC", "Europe/Berlin"]}
    return {
        "alarms/": {"path.path": ["high"]},
        "alarm-trials": {"body.alarm": ["high"], "body.from": times[:2]},
        "certificates/": {"path.thumbprint": [hashlib.sha1(certificate).hexdigest()]},
        "commands": {"body.target": [*tags, "high", "fill", "lab", "/"]},
        "device-": {"query.device": ["plc"], "body.device": ["plc"], "body.at": ["holding:0"]},
        "drawings/": {"path.id": drawings, "body.revision": [1, 2], "query.revision": [1]},
        "exports": {"path.id": [export], "body.tags[*]": tags} | {f"body.{k}": v for k, v in spans.items()},
        "faceplates/": {"path.path": ["pump2"]},
        "(replay|screens)/": {"path.path": ["main"], "query.at": times},
        "groups/": {"path.name": ["lab"], "path.id": ["one"], "path.satellite": ["Supply.bias"]},
        "(history|journal|alarm-analysis)": {"query.tag": tags, "body.tag": tags}
        | {f"query.{k}": v for k, v in spans.items()},
        "images/": {"path.name": ["logo.svg"]},
        "notifications/": {"body.channel": ["hook"]},
        "plant/": {"path.number": [1, 2], "query.device": ["plc"], "body.edit.name": [*tags, "plc", "fill"]},
        "removals/": {"path.id": [removal]},
        "reports/": {"path.name": ["daily"], "path.id": editions, "body.time": ["2023-11-15"]},
        "routines/": {"path.name": ["fill"]},
        "tags/": {"path.path": tags},
        "tokens/": {"path.id": [token]},
        "trends/": {"path.id": [trend], "body.revision": [1, 2], "query.revision": [1, 2]},
        "users/": {"path.name": ["victor"]},
    }


def configuration(known):
    lists, operations = ["[dictionaries]"], []
    for route, parameters in known.items():
        operations += ["[[operations]]", f'include-path-regex = "^/api/v1/{route}"']
        for name, values in parameters.items():
            operations.append(f'parameters."{name}" = {{ dictionary = "d{len(lists)}", probability = 0.8 }}')
            lists.append(f"d{len(lists)}.values = {json.dumps(values)}")
    return "\n".join(lists + operations)


def fuzz(lab, headers, *selection):
    command = [*lab.namespace.prefix, PYTHON / "schemathesis", "run", f"{lab.host.url}/api/v1/openapi.json"]
    command += [word for name, value in headers.items() for word in ("--header", f"{name}: {value}")]
    command += ["--checks", CHECKS, "--seed", "1", "--max-examples", EXAMPLES or "2", "--suppress-health-check", "all"]
    command += ["--phases", "coverage,fuzzing,stateful" if EXAMPLES else "fuzzing", "--generation-database", "none"]
    command += ["--request-timeout", "60", "--no-color", *selection]
    done = subprocess.run(command, cwd=lab.directory, capture_output=True, text=True, check=False)
    print(done.stdout[-30_000:], done.stderr)
    return done.returncode


@pytest.mark.timeout(3600 if EXAMPLES else 400)
def test_no_request_gets_a_server_error_or_an_answer_that_is_not_described(lab):
    lab.add("Supply.bias")
    lab.start_host(PLANT + webhook(lab.directory))
    lab.host.add_user("olga", "admin")
    user = lab.host.client()
    user.log_in("olga").raise_for_status()
    (lab.directory / "schemathesis.toml").write_text(configuration(furnish(lab, user)))
    cookie = "; ".join(f"{name}={value}" for name, value in user.cookies.items())
    as_user = {"Cookie": cookie, "X-CSRF-Token": user.headers["X-CSRF-Token"]}
    # `live` is a WebSocket. Removals come last, so that the rest finds what it asks for.
    ending = ["--exclude-operation-id", "log_out", "--exclude-operation-id", "live"]
    statuses = [
        fuzz(lab, as_user, "--exclude-method", "DELETE", *ending),
        fuzz(lab, as_user, "--include-method", "DELETE", *ending),
    ]
    assert statuses == [0, 0]
    assert user.json("status")["warnings"] == []

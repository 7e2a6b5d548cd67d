"""schemathesis against the API's own description. PLANTWARD_FUZZ_EXAMPLES makes it search for longer."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from drawings import create, element
from scripted_device import TAGS

EXAMPLES = os.environ.get("PLANTWARD_FUZZ_EXAMPLES")
PLANT = """
[alarms.high]
tag = "level"
above = 5
[recipes.fill]
set = { setpoint = 5 }
[reports.daily]
every = "day"
time_zone = "UTC"
columns = [{ tag = "level", figure = "mean" }]
"""
# So that requests get past "not found".
KNOWN = """
[dictionaries]
tags.values = ["level", "setpoint", "note", "high", "main", "/"]
names.values = ["daily", "fill", "plc"]
ids.values = [1, 2]
times.values = ["0001-01-01T00:00:00Z", "2020-01-01T00:00:00Z", "2020-01-02T00:00:00Z", "9999-12-31T23:59:59Z"]

[parameters]
"path.path" = { dictionary = "tags", probability = 0.7 }
"query.tag" = { dictionary = "tags", probability = 0.7 }
"body.target" = { dictionary = "tags", probability = 0.7 }
"body.tag" = { dictionary = "tags", probability = 0.7 }
"path.name" = { dictionary = "names", probability = 0.7 }
"query.from" = { dictionary = "times", probability = 0.7 }
"query.to" = { dictionary = "times", probability = 0.5 }
"""


@pytest.mark.timeout(3600 if EXAMPLES else 400)
def test_no_request_gets_a_server_error_or_an_answer_that_is_not_described(start_host, scripted, tmp_path):
    # Without edits from the browser, no made-up request can make the host dial a made-up address.
    host = start_host(scripted.table().replace("50ms", "1s") + TAGS + PLANT)
    host.file.write_text("browser_edits = false\n" + host.file.read_text())
    assert "Reloaded" in host.reload()
    create(host.api, "main", element("level", tag="level"))
    (tmp_path / "schemathesis.toml").write_text(KNOWN)
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{host.url}/api/v1/openapi.json"]
    command += ["--header", f"Authorization: {host.api.headers['Authorization']}", "--checks", checks]
    # The first would remove the token in use, and the second is a WebSocket.
    command += ["--exclude-operation-id", "remove_token", "--exclude-operation-id", "live"]
    command += ["--seed", "1", "--max-examples", EXAMPLES or "2", "--suppress-health-check", "all", "--no-color"]
    command += ["--phases", "coverage,fuzzing,stateful" if EXAMPLES else "fuzzing", "--generation-database", "none"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    print(done.stdout[-30_000:], done.stderr)
    assert done.returncode == 0
    assert host.api.json("status")["warnings"] == []

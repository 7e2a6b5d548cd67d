"""Roles that are limited to folders."""

import pytest
import requests
import zeep
from host import PASSWORD, Api, plantward, wait_for

PLANT = """
[tags]
"north/level" = { type = "f64", writable = true, initial = 9 }
"north/gate" = { type = "bool", writable = true, initial = false, demands = ["approval"] }
"northeast/level" = { type = "f64", writable = true, initial = 9 }
"main/level" = { type = "f64", writable = true, initial = 9 }
[alarms]
"floods/north" = { tag = "north/level", above = 5 }
"floods/northeast" = { tag = "northeast/level", above = 5 }
[recipes]
own.set = { "north/level" = 1 }
north.set = { "north/level" = 2, "northeast/level" = 2 }
"""


@pytest.fixture
def host(start_host):
    return start_host(PLANT)


@pytest.fixture
def north(host):
    with Api(host.url, host.cli("token", "create", "north", "--role", "engineer", "--within", "north/")) as north:
        yield north


def status(api, action, target, value=None, **more):
    body = {"id": f"{action} {target} {more}"[:128], "action": action, "target": target, "value": value, **more}
    response = api.post("commands", json=body)
    return response.json()["outcome"] if response.is_success else response.status_code


def test_a_limited_role_changes_only_what_lies_in_its_folders_and_sees_the_rest(host, north):
    wait_for(lambda: len(host.api.json("alarms")["alarms"]) == 2)
    for command in [
        ("write", "northeast/level", 1),
        ("force", "northeast/level", 1),
        ("lock", "/", "all"),
        ("acknowledge", "floods/northeast"),
        ("acknowledge", "floods/"),
        ("acknowledge", "/"),
        ("apply", "north"),
    ]:
        assert status(north, *command) == 403, command
    assert status(north, "acknowledge", "floods/north", targets=["floods/northeast"]) == 403
    assert [north.tag(path)["value"] for path in ("north/level", "northeast/level")] == [9, 9]
    assert len(host.api.json("journal", kind="denied")["events"]) == 8
    for command in [
        ("acknowledge", "floods/north"),
        ("write", "north/level", 1),
        ("apply", "own"),
        ("force", "north/level", 3),
        ("lock", "north", "work"),
    ]:
        assert status(north, *command) == "done", command


def test_a_limited_engineer_has_nothing_that_concerns_the_whole_plant(host, north):
    answers = [north.post("reload"), north.get("plant"), north.post("drawings", json={}), north.get("device-frames")]
    assert [answer.status_code for answer in answers] == [403] * 4
    assert "engineer only within north" in answers[0].json()["detail"]
    late = [{"tag": tag, "samples": [["2020-01-01T00:00:00Z", 1]]} for tag in ("north/level", "northeast/level")]
    assert [north.post("history", json=body).status_code for body in late] == [200, 403]
    with Api(host.url, host.cli("token", "create", "n", "--role", "engineer", "--within", "main")) as namesake:
        assert status(namesake, "take-control", "main") == 403


def test_the_limit_holds_for_soap_and_approvers_and_a_change_counts_at_once(host):
    host.add_user("olga", "operator", "--within", "northeast")
    session = requests.Session()
    session.auth, session.trust_env = ("olga", PASSWORD), False
    soap = zeep.Client(f"{host.url}/soap?wsdl", transport=zeep.Transport(session=session)).service
    with pytest.raises(zeep.exceptions.Fault, match="only within northeast"):
        soap.Write("north/level", "2")
    approver = {"name": "olga", "password": PASSWORD}
    assert status(host.api, "write", "north/gate", True, approver=approver) == 403
    host.api.patch("users/olga", json={"within": ["north", "northeast"]}).raise_for_status()
    assert status(host.api, "write", "north/gate", True, approver=approver) == "done"
    assert soap.Write("north/level", "2").outcome == "done"
    assert "to operator within north, northeast" in str(host.api.json("journal", kind="account"))


def test_an_admin_cannot_be_limited_and_an_empty_folder_is_no_way_to_lift_a_limit(host):
    host.add_user("olga", "operator", "--within", "north")
    for change in [{"role": "admin"}, {"within": [""]}, {"within": ["/"]}, {"within": [str(n) for n in range(65)]}]:
        assert host.api.patch("users/olga", json=change).status_code == 400
    refused = plantward("token", "create", "a", "--role", "admin", "--within", "north", "--data", host.data)
    assert refused.returncode == 1 and "lift any limit" in refused.stderr
    assert host.cli("user", "list") == "olga\toperator\twithin north"

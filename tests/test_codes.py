"""The second factor of local accounts."""

import pytest
from codes import turn_on_codes
from host import PASSWORD


@pytest.fixture
def host(start_host):
    host = start_host("")
    host.add_user("night shift", "operator")
    return host


def log_in(host, code=None, password=PASSWORD):
    return host.client().post("login", json={"name": "night shift", "password": password, "code": code})


def test_a_login_takes_the_password_and_a_code_which_works_once_even_across_a_restart(host):
    earlier = host.client()
    earlier.log_in("night shift")
    code = turn_on_codes(host, "night shift")
    assert earlier.get("login").status_code == 401
    assert log_in(host).json()["type"] == "urn:plantward:code-needed"
    assert log_in(host, code, "a wrong password").json()["detail"] == "The name or the password is wrong."
    assert log_in(host, f"{code[:3]} {code[3:]}").json()["method"] == "code"
    host.kill()
    assert "wrong or used" in log_in(host.start(), code).json()["detail"]
    assert "a wrong code came from" in str(host.api.json("journal", kind="login-failed"))
    envelope = '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><Browse/></s:Body></s:Envelope>'
    soap = host.client().post(f"{host.url}/soap", content=envelope, auth=("night shift", PASSWORD))
    assert soap.status_code == 401 and "Use a token" in soap.text


def test_guessing_codes_is_throttled_although_the_password_is_right(host):
    turn_on_codes(host, "night shift")
    assert [log_in(host, "guess").status_code for _ in range(5)] == [401] * 5
    assert 429 in (log_in(host, "guess").status_code for _ in range(3))


def test_turning_codes_on_takes_the_password_and_a_right_code_and_off_takes_both_or_an_admin(host):
    client = host.client()
    client.log_in("night shift")
    key = client.post("login/code").json()["key"]
    for body in [{"key": key, "code": "guess"}, {"key": "", "code": ""}, {"key": "é", "code": "123456"}]:
        assert client.put("login/code", json=body | {"password": PASSWORD}).status_code == 403
    code = turn_on_codes(host, "night shift")
    client.headers["X-CSRF-Token"] = client.post(
        "login", json={"name": "night shift", "password": PASSWORD, "code": code}
    ).json()["csrf"]
    assert client.put("login/code", json={"code": code, "password": PASSWORD}).status_code == 403
    assert client.put("login/code", json={"key": key, "code": code, "password": PASSWORD}).status_code == 409
    assert host.cli("user", "list") == "night shift\toperator\tcode"
    host.cli("user", "drop-code", "night shift")
    assert log_in(host).status_code == 200

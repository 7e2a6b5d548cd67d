import json
import signal
import ssl
import stat
from datetime import UTC, datetime, timedelta

import httpx
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from host import PASSWORD, Api, plantward, wait_for
from websockets.exceptions import ConnectionClosed, InvalidStatus

NOTE = '[tags.note]\ntype = "string"\nwritable = true\ninitial = ""'
WRITE = {"id": "1", "action": "write", "target": "note", "value": "x"}


@pytest.fixture
def host(start_host):
    return start_host(NOTE)


def logged_in(host, name, role, *flags):
    host.add_user(name, role, *flags)
    client = host.client()
    assert client.log_in(name).status_code == 200
    return client


def close_code(live):
    with pytest.raises(ConnectionClosed) as closed:
        for _ in range(10):
            live.recv(10)
    return closed.value.rcvd.code


def test_every_route_but_the_login_and_the_health_check_needs_a_credential(host):
    paths = host.api.json("openapi.json")["paths"]
    routes = [(method, path) for path, methods in paths.items() for method in methods] + [("get", "/api/v1/nothing")]
    for headers in [{}, {"Authorization": "Bearer wrong"}, {"Cookie": f"plantward-{host.port}=wrong"}]:
        answers = {route: host.client().request(route[0], host.url + route[1], headers=headers) for route in routes}
        open_routes = {route for route, answer in answers.items() if answer.status_code != 401}
        health = {("get", "/healthz"), ("get", "/healthz/active"), ("get", "/sign-on/offer")}
        assert open_routes == health | {("post", "/api/v1/login"), ("put", "/api/v1/login/pass")}


def test_each_role_includes_the_one_before(host):
    def allowed(role):
        client = host.client(role)
        answers = [
            client.get("tags/note"),
            client.post("commands", json=WRITE),
            client.post("commands", json=WRITE | {"id": "2", "action": "release"}),
            client.get("users"),
        ]
        return [{200: True, 403: False}[answer.status_code] for answer in answers]

    for count, role in enumerate(["viewer", "operator", "engineer", "admin"], 1):
        assert allowed(role) == [True] * count + [False] * (4 - count)
    engineer = host.client("engineer")
    for method, path in [("POST", "users"), ("PATCH", "users/a"), ("DELETE", "users/a"), ("POST", "tokens")]:
        assert engineer.request(method, path, json={}).status_code == 403
    assert [engineer.get("tokens").status_code, engineer.delete("tokens/1").status_code] == [403, 403]
    denied = [event["user"] for event in host.api.json("journal")["events"] if event["kind"] == "denied"]
    assert denied == ["viewer-script", "viewer-script", "operator-script"]


def test_the_first_start_says_how_to_make_an_account_and_it_works_at_once(host):
    wait_for(lambda: f"plantward user add NAME --role admin --password-stdin --data {host.data}" in host.log())
    assert "no account yet" in host.client().log_in("admin").json()["detail"]
    assert logged_in(host, "shift", "operator").write("note", "x")["outcome"] == "done"


def test_passwords_from_other_systems_files_read_like_clean_ones(host):
    host.cli("user", "add", "shift", "--role", "Viewer", "--password-stdin", stdin=f"\ufeff{PASSWORD}\r\n")
    assert host.client().log_in("Shift ").status_code == 200
    short = plantward("user", "add", "b", "--role", "viewer", "--password-stdin", "--data", host.data, stdin="short")
    assert short.returncode == 1 and "at least 8" in short.stderr
    assert plantward("user", "add", "b", "--role", "boss", "--password-stdin").returncode == 2


def test_guessing_is_throttled_and_no_secret_is_logged_or_journalled(host):
    host.add_user("shift", "operator")
    client = host.client()
    assert client.log_in(PASSWORD, "shift").status_code == 401
    assert [client.log_in("shift", f"guess {number}").status_code for number in range(5)] == [401] * 5
    throttled = client.log_in("shift")
    assert throttled.status_code == 429 and int(throttled.headers["Retry-After"]) > 0
    wait_for(lambda: client.log_in("shift").status_code == 200)
    journal = host.api.get("journal")
    kinds = [event["kind"] for event in journal.json()["events"]]
    assert (kinds.count("login-failed"), kinds.count("login")) == (6, 1)
    for secret in [PASSWORD, "guess", host.api.headers["authorization"].split()[1], *client.cookies.values()]:
        assert secret not in journal.text + host.log()


def test_a_cookie_alone_changes_nothing(host):
    client = logged_in(host, "shift", "operator")
    assert client.post("commands", json=WRITE, headers={"X-CSRF-Token": ""}).status_code == 403
    assert client.post("commands", json=WRITE, headers={"Origin": "http://other.example"}).status_code == 403
    assert client.tag("note")["value"] == ""
    assert client.post("commands", json=WRITE, headers={"Origin": host.url}).status_code == 200
    cookie = host.client().log_in("shift").headers["set-cookie"]
    assert "HttpOnly" in cookie and "SameSite=Strict" in cookie


def test_a_websocket_is_refused_to_other_sites_but_not_to_the_proxy(start_host):
    host = start_host(NOTE, node='origins = ["https://scada.example"]')
    for origin in ["http://other.example", "null", f"{host.url}0"]:
        with pytest.raises(InvalidStatus, match="403"), host.api.live(origin=origin):
            pass
    for origin in [host.url, "https://scada.example"]:
        with host.api.live(origin=origin) as live:
            assert json.loads(live.recv(10))["type"] == "heartbeat"


def test_removing_a_token_or_an_account_ends_its_live_connections(host):
    script, browser = host.client("viewer", "gone"), logged_in(host, "shift", "operator")
    [token] = [token for token in host.api.json("tokens")["tokens"] if token["name"] == "gone"]
    with script.live() as by_token, browser.live() as by_cookie:
        assert host.api.delete(f"tokens/{token['id']}").status_code == 204
        host.cli("user", "remove", "shift")
        assert [close_code(by_token), close_code(by_cookie)] == [4401, 4401]
    assert [script.get("status").status_code, browser.get("status").status_code] == [401, 401]


def test_a_changed_role_or_password_counts_for_open_logins(host):
    first, second = logged_in(host, "shift", "operator"), host.client()
    second.log_in("shift")
    assert host.api.patch("users/shift", json={"role": "viewer"}).status_code == 200
    assert first.post("commands", json=WRITE).status_code == 403
    assert first.put("login/password", json={"current": "wrong", "new": "another password"}).status_code == 403
    assert first.put("login/password", json={"current": PASSWORD, "new": "another password"}).status_code == 200
    assert [first.get("status").status_code, second.get("status").status_code] == [200, 401]


def test_an_idle_login_ends_while_it_watches_and_a_console_drops_to_view_only(start_host):
    host = start_host(NOTE, node='login_idle = "3s"')
    desk, console = logged_in(host, "desk", "operator"), logged_in(host, "wall", "operator", "--console")
    with desk.live() as ended, console.live() as kept:
        assert close_code(ended) == 4401
        wait_for(lambda: json.loads(kept.recv(10)).get("role") == "viewer")
    assert console.json("login")["view_only"] and console.post("login/activity").json()["role"] == "viewer"
    assert console.post("commands", json=WRITE).status_code == 403
    console.log_in("wall")
    assert console.post("commands", json=WRITE).status_code == 200


def test_activity_does_not_carry_a_login_past_its_absolute_limit(start_host):
    host = start_host(NOTE, node='login_idle = "2s"\nlogin_limit = "4s"')
    client = logged_in(host, "desk", "operator")
    ends = [client.json("login")["ends"]]
    while (answer := client.post("login/activity")).status_code == 200 and len(ends) < 20_000:
        ends.append(answer.json()["ends"])
    assert answer.status_code == 401 and ends[-1] > ends[0]


def test_pages_carry_a_strict_content_security_policy(host):
    policy = host.client().get(host.url).headers["content-security-policy"]
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy


def trusting(certificate, host):
    context = ssl.create_default_context(cafile=certificate)
    return httpx.get(f"{host.url}/healthz", verify=context, trust_env=False).status_code


def test_a_generated_certificate_is_kept_and_plain_http_gets_a_hint(make_host):
    host = make_host(NOTE, node="https = true")
    plain, host.url = host.url, host.url.replace("http", "https")
    certificate = (host.start().data / "certificate.pem").read_text()
    host.stop()
    assert (host.start().data / "certificate.pem").read_text() == certificate
    assert trusting(host.data / "certificate.pem", host) == 200
    assert "https://" in httpx.get(plain, trust_env=False).text
    host.add_user("shift", "viewer")
    with Api(host.url) as client:
        assert "Secure" in client.log_in("shift").headers["set-cookie"]
        assert client.tag("note")["quality"] == "good"
    assert {stat.S_IMODE(file.stat().st_mode) & 0o077 for file in [host.data, *host.data.iterdir()]} == {0}


def write_certificate(directory, key_matches=True):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=test")
    now, day = datetime.now(UTC), timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number(), now - day, now + day)
    pem = builder.sign(key, hashes.SHA256()).public_bytes(serialization.Encoding.PEM)
    key = key if key_matches else ec.generate_private_key(ec.SECP256R1())
    form = (serialization.Encoding.PEM, serialization.PrivateFormat.TraditionalOpenSSL, serialization.NoEncryption())
    (directory / "chain.pem").write_bytes(b"\xef\xbb\xbf" + pem.replace(b"\n", b"\r\n"))
    # As it is pasted from a mail.
    (directory / "key.pem").write_bytes(b"  " + key.private_bytes(*form).replace(b"\n", b"\n\n  "))
    return pem.decode()


def test_the_users_certificate_is_served_and_renewed_by_a_reload(make_host):
    host = make_host(NOTE, node='certificate = "chain.pem"\ncertificate_key = "key.pem"')
    host.url = host.url.replace("http", "https")
    first = write_certificate(host.file.parent)
    host.start()
    assert ssl.get_server_certificate(("127.0.0.1", host.port)) == first
    api = host.client("viewer")
    [alarm] = wait_for(lambda: api.json("alarms")["alarms"])
    assert alarm["path"] == "system/main/certificate" and "valid until" in alarm["detail"]

    write_certificate(host.file.parent, key_matches=False)
    host.process.send_signal(signal.SIGHUP)
    wait_for(lambda: "does not belong to" in host.log())
    assert ssl.get_server_certificate(("127.0.0.1", host.port)) == first
    second = write_certificate(host.file.parent)
    host.process.send_signal(signal.SIGHUP)
    wait_for(lambda: ssl.get_server_certificate(("127.0.0.1", host.port)) == second)

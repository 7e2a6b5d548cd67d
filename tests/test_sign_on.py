"""Single sign-on, against oidc-provider and against a provider that lies."""

import json
import threading
import time
from contextlib import ExitStack, closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from engineering import errors
from host import wait_for
from sign_on import ROLES, SECRET, Provider, come_back, visit


@pytest.fixture
def start(make_host, tmp_path):
    with ExitStack() as stack:

        def start(algorithm="RS256", **table):
            host = make_host("")
            provider = stack.enter_context(closing(Provider(tmp_path, host, algorithm)))
            host.write_plant(provider.table(**table))
            return host.start(), provider

        yield start


def sign_on(host, login, client=None):
    return come_back(host, visit(host, login), client)


def test_groups_give_the_role_and_its_folders_anew_at_each_login(start):
    host, provider = start()
    browser = host.client()
    provider.know(kim={"groups": ["staff", "north", "south", "other"]})
    login = sign_on(host, "kim", browser).json()
    assert [login[key] for key in ("user", "role", "within", "method")] == [
        "kim",
        "operator",
        ["north", "south"],
        "sign-on",
    ]
    assert host.api.patch("users/kim", json={"password": "a way around"}).status_code == 409
    assert host.client().log_in("kim", "").status_code == 401

    provider.know(kim={"groups": ["north", "admins"], "preferred_username": "renamed"})
    assert sign_on(host, "kim").json()["user"] == "kim"
    assert (browser.json("login")["role"], browser.json("login")["within"]) == ("admin", [])
    host.add_user("local", "admin")
    assert "only admin with a password" in browser.delete("users/local", headers={"X-CSRF-Token": login["csrf"]}).text

    provider.know(kim={"groups": ["other"]})
    assert sign_on(host, "kim").json()["detail"] == "No group of kim has a role here: other."
    assert browser.get("login").status_code == 401
    assert "was refused" in str(host.api.json("journal", kind="login-failed"))
    assert SECRET not in host.log()


def test_a_name_at_the_provider_opens_no_account_of_another_and_a_code_works_once_for_its_own_attempt(start):
    host, provider = start()
    host.add_user("Boss", "admin")
    staff = {"groups": ["staff"]}
    provider.know(boss=staff, kim=staff, twin=staff | {"preferred_username": "kim"})
    first, second = visit(host, "kim"), visit(host, "kim")
    assert "not begun in this window" in come_back(host, first | {"ticket": second["ticket"]}).text
    assert "invalid_grant" in come_back(host, second | {"code": first["code"]}).text
    assert [come_back(host, second).status_code for _ in range(2)] == [200, 401]
    for login in ("boss", "twin"):
        assert "belongs to another account" in sign_on(host, login).json()["detail"]
    assert host.client().post("login/sign-on", headers={"Origin": "http://elsewhere.invalid"}).status_code == 403


def test_a_public_client_with_nested_claims_and_local_accounts_while_the_provider_is_down(start):
    host, provider = start("ES256", more='groups_claim = "realm.roles"', client='client = "public"')
    provider.know(kim={"realm": {"roles": ["admins"]}})
    browser = host.client()
    assert sign_on(host, "kim", browser).json()["role"] == "admin"
    provider.close()
    host.stop()
    host.start().add_user("local", "operator")
    answer = host.client().post("login/sign-on", headers={"Origin": host.url})
    assert answer.status_code == 502 and "Local accounts still work" in answer.text
    assert host.client().log_in("local").is_success and browser.get("users").is_success


def test_no_rollback_brings_back_a_role_that_was_taken_from_a_group(start):
    host, provider = start()
    wait_for(lambda: host.api.json("plant/revisions")["revisions"])
    host.write_plant(provider.table().replace('"admin"', '"viewer"'))
    assert "Reloaded" in host.reload()
    wait_for(lambda: "sign_on.roles" in str(host.api.json("journal", kind="configuration")))
    answer = host.client("engineer").post("plant/revisions/1/rollback", json={})
    assert answer.status_code == 403 and "sign_on" in answer.text


@pytest.mark.parametrize(
    ("right", "wrong", "told"),
    [
        ("https://id.invalid", "http://id.invalid", "unencrypted"),
        ("https://id.invalid", "https://id.invalid/.well-known/openid-configuration", "not its issuer"),
        ("env:SECRET", "hunter2", "is a secret"),
        ('role = "admin"', 'role = "admin", within = "north"', "lift any limit"),
        ('["south"]', "[]", "empty"),
        ('["south"]', '"/"', "empty"),
    ],
)
def test_a_mistake_in_the_plant_file_is_named(tmp_path, right, wrong, told):
    table = 'web = "127.0.0.1:1"\n[nodes.main.sign_on]\n'
    table += 'issuer = "https://id.invalid"\nclient = "c"\nsecret = "env:SECRET"\n'
    assert told in errors(tmp_path, (table + ROLES).replace(right, wrong))


class Liar(BaseHTTPRequestHandler):
    def do_GET(self):
        self.rfile.read(int(self.headers.get("content-length", 0)))
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps(self.server.answer).encode())

    do_POST = do_GET


def test_an_id_token_is_refused_unless_all_of_it_holds(start_host):
    own, other = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))
    with ThreadingHTTPServer(("127.0.0.1", 0), Liar) as liar:
        threading.Thread(target=liar.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{liar.server_port}"
        places = dict.fromkeys(["issuer", "authorization_endpoint", "token_endpoint", "jwks_uri"], url)
        keys = [{"kty": "unheard of"}, jwt.algorithms.ECAlgorithm.to_jwk(own.public_key(), as_dict=True)]
        liar.answer = places | {"keys": keys, "access_token": "any"}
        host = start_host(f'[nodes.main.sign_on]\nissuer = "{url}"\nclient = "c"\n{ROLES}')

        def status(key=own, algorithm="ES256", **lies):
            begun = host.client().post("login/sign-on", headers={"Origin": host.url}).json()
            asked = httpx.URL(begun["url"]).params
            claims = {"iss": url, "aud": "c", "sub": "1", "exp": int(time.time()) + 60, "nonce": asked["nonce"]}
            claims |= {"preferred_username": "kim", "groups": "admins"} | lies
            claims = {name: value for name, value in claims.items() if value is not None}
            liar.answer["id_token"] = jwt.encode(claims, key, algorithm)
            return come_back(host, {"ticket": begun["ticket"], "code": "any", "state": asked["state"]}).status_code

        lies = [{"key": other}, {"key": None, "algorithm": "none"}, {"key": "c" * 32, "algorithm": "HS256"}]
        lies += [{"iss": url + "/"}, {"aud": "d"}, {"aud": ["c", "d"], "azp": "d"}, {"nonce": "old"}, {"exp": 1}]
        lies += [{"exp": "never"}, {"preferred_username": "a/b"}]
        lies += [{name: None} for name in ("iss", "aud", "sub", "exp", "nonce")]
        assert [lie for lie in lies if status(**lie) != 401] == []
        assert (host.api.json("users")["users"], status()) == ([], 200)
        liar.shutdown()

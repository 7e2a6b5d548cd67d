"""oidc-provider from npm, and a visit to it without a browser."""

import json
import socket
import subprocess
from pathlib import Path

import httpx
from host import free_port, wait_for

SECRET = "a secret: +&%/"
ROLES = """roles = [
  { group = "admins", role = "admin" },
  { group = "staff", role = "viewer" },
  { group = "north", role = "operator", within = "north" },
  { group = "south", role = "operator", within = ["south"] },
]"""


class Provider:
    def __init__(self, directory, host, algorithm="RS256"):
        self.port, self._people, self._secret = free_port(), directory / "people.json", directory / "secret"
        self.url = f"http://127.0.0.1:{self.port}"
        self._secret.write_text(SECRET)
        self.know()
        script = Path(__file__).with_name("provider") / "serve.js"
        self.process = subprocess.Popen(
            ["node", script, str(self.port), f"{host.url}/sign-on", self._people, algorithm]
        )
        wait_for(self._is_up)

    def _is_up(self):
        assert self.process.poll() is None, "run `npm ci` in tests/provider"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def know(self, **people):
        self._people.write_text(json.dumps(people))

    def table(self, more="", client=None):
        client = client or f'client = "plantward"\nsecret = "file:{self._secret}"'
        return f'[nodes.main.sign_on]\nissuer = "{self.url}"\nlabel = "Works ID"\n{client}\n{more}\n{ROLES}\n'

    def close(self):
        self.process.kill()
        self.process.wait()


def visit(host, login):
    """Begins a sign-on and logs in at the provider. Gives what the page would send to end it."""
    begun = host.client().post("login/sign-on", headers={"Origin": host.url}).raise_for_status().json()
    url, prompts = httpx.URL(begun["url"]), iter(["login", "consent"])
    with httpx.Client(trust_env=False) as browser:
        while url.port != host.port:
            form = "/interaction/" in url.path and {"prompt": next(prompts), "login": login, "password": "any"}
            url = url.join((browser.post(url, data=form) if form else browser.get(url)).headers["location"])
    return {"ticket": begun["ticket"], "code": url.params["code"], "state": url.params["state"]}


def come_back(host, returned, client=None):
    return (client or host.client()).put("login/sign-on", json=returned, headers={"Origin": host.url})

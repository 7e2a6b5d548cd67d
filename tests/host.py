"""The binary as a process, and a client for its API."""

import os
import signal
import socket
import sqlite3
import subprocess
import time
import uuid
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import httpx
from websockets.sync.client import connect

ROOT = Path(__file__).resolve().parent.parent
BINARY = Path(os.environ.get("PLANTWARD_BINARY", ROOT / "target/release/plantward"))
PASSWORD = "a test password"


def plantward(*arguments, stdin="", cwd=None, prefix=()):
    """Runs a command that ends by itself."""
    command = [*prefix, BINARY, *map(str, arguments)]
    return subprocess.run(command, input=stdin, cwd=cwd, capture_output=True, text=True, timeout=60, check=False)


# Each worker has its own, below those that the system hands out, so none is taken before its host listens on it.
# Chromium refuses 10080.
_FIRST_PORT = 11_000 + 2_000 * int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
_ports = iter(range(_FIRST_PORT, _FIRST_PORT + 2_000))


def free_port():
    for port in _ports:
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port
    raise AssertionError("this worker has no port left")


def wait_for(condition, timeout=20):
    """Returns the first true result of `condition`."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still {result!r} after {timeout} s"
        time.sleep(0.02)
    return result


class Api(httpx.Client):
    """A client under /api/v1."""

    def __init__(self, url, token=None, **options):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        super().__init__(
            base_url=f"{url}/api/v1", headers=headers, timeout=30, trust_env=False, verify=False, **options
        )

    def json(self, path, **params):
        response = self.get(path, params=params)
        assert response.status_code == 200, response.text
        return response.json()

    def tag(self, path):
        return self.json("tags/" + "".join(f"%{byte:02x}" if byte != ord("/") else "/" for byte in path.encode()))

    def wait_for_tag(self, path, timeout=20, **expected):
        """Waits until the tag's fields are as given, and returns the tag."""
        deadline = time.monotonic() + timeout
        while {field: (tag := self.tag(path))[field] for field in expected} != expected:
            assert time.monotonic() < deadline, f"{tag} never had {expected}"
            time.sleep(0.02)
        return tag

    def command(self, action, target, value=None, **more):
        body = {"id": str(uuid.uuid4()), "action": action, "target": target, "value": value, **more}
        response = self.post("commands", json=body)
        assert response.status_code == 200, response.text
        return response.json()

    def write(self, target, value, **more):
        return self.command("write", target, value, **more)

    def log_in(self, name, password=PASSWORD):
        response = self.post("login", json={"name": name, "password": password})
        if response.status_code == 200:
            self.headers["X-CSRF-Token"] = response.json()["csrf"]
        return response

    def live(self, **options):
        headers = {name: value for name, value in self.headers.items() if name == "authorization"}
        if self.cookies:
            headers["Cookie"] = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
        url = f"{self.base_url}live".replace("http", "ws", 1)
        return connect(url, additional_headers=headers, proxy=None, max_size=None, **options)


class Host:
    """One node with `web` on a free port. `api` is a client with an admin's token."""

    name = "main"

    def __init__(self, directory, plant, node="", data=None, prefix=()):
        self.prefix = prefix
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.file = directory / "plant.toml"
        self.data = data or directory / "data"
        self.process = None
        self._log = directory / "host.log"
        self._clients = []
        self.write_plant(plant, node)
        self.api = self.client("admin")

    def write_plant(self, plant, node=""):
        """`plant` holds tables; `node` holds more keys for the node."""
        self.file.write_text(f'[nodes.main]\nweb = "127.0.0.1:{self.port}"\n{node}\n{plant}\n')

    def start(self, *flags):
        with self._log.open("a") as log:
            command = [*self.prefix, BINARY, "run", self.file, "--data", self.data, *flags]
            self.process = subprocess.Popen(command, stdout=log, stderr=log)
        with Api(self.url, **self.route()) as client:
            wait_for(lambda: self._serves(client))
        return self

    def route(self):
        """How a client gets to the host."""
        return {}

    def _serves(self, client):
        assert self.process.poll() is None, self.log()
        try:
            return client.get(f"{self.url}/healthz").status_code == 200
        except httpx.TransportError:
            return False

    def stop(self):
        self.process.terminate()
        assert self.process.wait(20) == 0, self.log()

    def kill(self):
        self.process.kill()
        self.process.wait()

    @contextmanager
    def hung_disk(self, file="state.db"):
        with closing(sqlite3.connect(self.data / file, timeout=20, isolation_level=None)) as database:
            database.execute("BEGIN IMMEDIATE")
            yield

    def reload(self):
        """Sends SIGHUP, and returns what the journal says of it."""

        def reloads():
            events = self.api.json("journal", target=self.name, kind="revision")["events"]
            return [event["text"] for event in events]

        before = len(reloads())
        self.process.send_signal(signal.SIGHUP)
        return wait_for(lambda: reloads()[before:])[0]

    def log(self):
        return self._log.read_text() if self._log.exists() else ""

    def cli(self, *arguments, stdin=""):
        """Runs a command on this host's data directory, and returns what it printed."""
        done = plantward(*arguments, "--data", self.data, stdin=stdin, prefix=self.prefix)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def token(self, role, name=None):
        return self.cli("token", "create", name or f"{role}-script", "--role", role)

    def client(self, role=None, name=None):
        """A client with a new token, or without one."""
        self._clients.append(Api(self.url, role and self.token(role, name), **self.route()))
        return self._clients[-1]

    def add_user(self, name, role, *flags):
        self.cli("user", "add", name, "--role", role, "--password-stdin", *flags, stdin=PASSWORD + "\n")

    def close(self):
        for client in self._clients:
            client.close()
        if self.process:
            self.kill()
        print(self.log())
        assert "panicked" not in self.log()

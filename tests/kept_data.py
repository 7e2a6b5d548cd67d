"""Data directories that a release has written, with its own answers about them.

Before a release that changes a stored format, `python tests/kept_data.py LABEL` adds a set to `kept/`. Older sets stay
as they are. Their keys and passwords were made for this alone.
"""

import json
import sys
import tarfile
import tempfile
import time
import tomllib
from contextlib import suppress
from pathlib import Path

import httpx
from drawings import create, create_pump_type, element, pump
from history_client import backfill, stamp, wait_until_sealed
from host import BINARY, PASSWORD, Api, plantward, wait_for
from lab import Lab

KEPT = Path(__file__).with_name("kept")
TABLES = """
[tags]
level = { type = "f64", unit = "m³", writable = true, initial = 1, alarms = { high = 4, low = 0.5 } }
count = { type = "u64", writable = true }
note = { type = "string", writable = true }
"pump1/run" = { type = "bool", writable = true, initial = false }
spare = { type = "f32", writable = true, initial = 0 }
"""
SINGLE = """
[groups.lab]
[reports.daily]
every = "day"
time_zone = "Europe/Berlin"
columns = [{ tag = "level", figure = "mean" }]
"""
HOSTS = {
    "single": {"main": None},
    "pair": {"a": "primary", "b": "backup", "w": "witness"},
    "bft": {"g": "gateway"} | {f"r{number}": "replica" for number in range(1, 5)},
}


class Plant(Lab):
    """The hosts of `directory`/plant.toml, in a network namespace, so that its ports are always free."""

    def __init__(self, directory):
        super().__init__(directory)
        self.processes = []

    def cli(self, host, *arguments):
        done = plantward(*arguments, "--data", self.directory / host, stdin=PASSWORD)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout.strip()

    def hosts(self):
        return list(tomllib.loads((self.directory / "plant.toml").read_text())["nodes"]["main"].get("hosts", ["main"]))

    def start(self, token):
        for host in self.hosts():
            self.processes.append(
                self.spawn(BINARY, "run", "plant.toml", "--host", host, "--data", host, cwd=self.directory)
            )
        if not (self.directory / "web").exists():
            self.bridge(8000, self.directory / "web")
        self.api = self.client(token)
        wait_for(self._takes_commands, 60)

    def client(self, token=None):
        transport = httpx.HTTPTransport(uds=str(self.directory / "web"))
        return self.enter_context(Api("http://127.0.0.1:8000", token, transport=transport))

    def _takes_commands(self):
        assert all(process.poll() is None for process in self.processes)
        with suppress(httpx.TransportError):
            return self.api.get("status").is_success and self.api.write("spare", 0)["outcome"] == "done"

    def kill_hosts(self):
        for process in self.processes:
            process.kill()
        while self.processes:
            self.processes.pop().wait()


def plant_file(plant, kind):
    if kind == "single":
        return '[nodes.main]\nweb = "127.0.0.1:8000"\n' + TABLES + SINGLE
    text = f'[nodes.main]\nredundancy = "{kind}"\n' + ('takeover = "3s"\n' if kind == "pair" else "")
    for number, (host, role) in enumerate(HOSTS[kind].items()):
        text += f'[nodes.main.hosts.{host}]\nrole = "{role}"\nkey = "{plant.cli(host, "keygen")}"\n'
        text += f'web = "127.0.0.1:{8000 + number}"\n' if role in ("primary", "backup", "gateway") else ""
        text += f'link = "127.0.0.1:{7000 + number}"\n' if role != "gateway" else ""
    return text + TABLES


def fill(plant):
    api = plant.api
    backfill(api, "level", [(1_700_000_000 + 60 * minute, minute % 7 / 3) for minute in range(300)])
    create_pump_type(api)
    create(api, "hall", element("level", tag="level"), pump("pump1"))
    api.post("trends", json={"name": "Level", "view": "tag=level"}).raise_for_status()
    api.post("users", json={"name": "shift", "role": "operator", "within": ["pump1"], "password": PASSWORD})
    for command in [
        ("write", "level", 5),
        ("acknowledge", "level/high"),
        ("remove-from-service", "level/low"),
        ("write", "count", str(2**64 - 1)),
        ("write", "note", "Grüße"),
        ("write", "hall/pump1/note", "leaks"),
        ("force", "pump1/run", True),
        ("lock", "pump1", "repair"),
    ]:
        assert api.command(*command, comment="why")["outcome"] == "done", command


def fill_single(plant):
    plant.add("Supply.bias")
    wait_for(lambda: plant.api.json("groups/lab")["satellites"])
    for action, value in [("initialize", None), ("launch", None), ("start", "first"), ("stop", None), ("land", None)]:
        assert plant.api.command(action, "lab", value)["outcome"] == "done"
    plant.api.post("reports/daily/editions", json={"time": "2023-11-15"}).raise_for_status()
    return ["groups/lab/runs/first", "reports/daily/editions?limit=1000"]


def keep(kind, archive):
    with tempfile.TemporaryDirectory() as directory, Plant(Path(directory)) as plant:
        (plant.directory / "plant.toml").write_text(plant_file(plant, kind))
        token = plant.cli(plant.hosts()[0], "token", "create", "keeper", "--role", "admin")
        plant.start(token)
        fill(plant)
        routes = fill_single(plant) if kind == "single" else []
        wait_until_sealed(plant.api, 300)
        end = stamp(time.time())
        # Long enough for history to be stored, and for replicas to have a checkpoint.
        time.sleep(70 if kind == "bft" else 3)
        routes += ["users", "tokens", "trends/1", "locks", "screen-files", "alarms/level/high", "alarms/level/low"]
        routes += [f"tags/{path}" for path in ("level", "count", "note", "pump1/run", "hall/pump1/note")]
        routes += [f"history?tag={path}&to={end}" for path in ("level", "count", "note")] + [f"journal?to={end}"]
        answers = {route: plant.api.get(route).raise_for_status().json() for route in routes}
        (plant.directory / "answers.json").write_text(json.dumps({"token": token, "answers": answers}))
        # As a power cut leaves them.
        plant.kill_hosts()
        with tarfile.open(archive, "x:xz") as packed:
            for name in ["plant.toml", "answers.json", *plant.hosts()]:
                packed.add(plant.directory / name, name, filter=lambda file: None if "reserve" in file.name else file)


if __name__ == "__main__":
    (KEPT / sys.argv[1]).mkdir(parents=True)
    for kind in HOSTS:
        keep(kind, KEPT / sys.argv[1] / f"{kind}.tar.xz")

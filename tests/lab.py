"""A laboratory in a network namespace of its own, so that discovery reaches nobody else."""

import json
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import httpx
from host import BINARY, ROOT, Host, wait_for
from namespaces import Namespace

PYTHON = Path(sys.executable).parent


class LabHost(Host):
    """Tests reach its web port through a Unix socket, which no namespace hides."""

    def __init__(self, directory, plant, prefix):
        self.socket = directory / "web"
        super().__init__(directory, plant, prefix=prefix)

    def route(self):
        return {"transport": httpx.HTTPTransport(uds=str(self.socket))}


class Lab(ExitStack):
    def __init__(self, directory):
        super().__init__()
        self.directory, self.namespace, self.satellites = directory, Namespace(), {}
        self.callback(self.namespace.close)
        self.namespace.run("ip link set lo multicast on")

    def spawn(self, *command, inside=True, **options):
        process = subprocess.Popen([*(self.namespace.prefix if inside else ()), *map(str, command)], **options)
        self.callback(process.wait)
        self.callback(process.kill)
        return process

    def add(self, *names, interface="lo", namespace=None):
        """Supply, Detector and Recorder are ours. Any other type is the Python package's."""
        for name in names:
            kind, own = name.split(".")
            if kind == "Recorder":
                program = [BINARY, "record", "--to", self.directory / "runs"]
            elif kind in ("Supply", "Detector"):
                program = [BINARY.parent / "examples" / kind.lower()]
            else:
                program = [PYTHON / f"Satellite{kind}"]
            where = [] if kind == "Recorder" else ["-i", interface]
            command = [*(namespace or self.namespace).prefix, *program, *where, "-g", "lab", "-n", own]
            with (self.directory / f"{name}.log").open("a") as log:
                self.satellites[name] = self.spawn(*command, inside=False, stdout=log, stderr=log)

    def kill(self, name):
        process = self.satellites.pop(name)
        process.kill()
        process.wait()

    def bridge(self, port, socket):
        self.spawn("socat", f"UNIX-LISTEN:{socket},fork", f"TCP:127.0.0.1:{port}", stderr=subprocess.DEVNULL)
        wait_for(socket.exists)

    def open_to_browser(self, port, socket):
        ends = [f"TCP-LISTEN:{port},bind=127.0.0.1,reuseaddr,fork", f"UNIX-CONNECT:{socket}"]
        bridge = self.spawn("socat", "-d", "-d", *ends, inside=False, stderr=(self.directory / "bridge.log").open("w"))
        wait_for(lambda: "listening" in (self.directory / "bridge.log").read_text() or bridge.poll())

    def start_host(self, plant="", **importances):
        """`plant` begins with the group's own keys. `Mariner_one="essential"` lists a satellite."""
        listed = [
            f'[groups.lab.satellites."{n.replace("_", ".")}"]\nimportance = "{i}"' for n, i in importances.items()
        ]
        self.host = LabHost(self.directory, "\n".join(["[groups.lab]", plant, *listed]), self.namespace.prefix)
        self.callback(self.host.close)
        self.bridge(self.host.port, self.host.socket)
        self.api = self.host.start().api
        self.await_found()

    def group(self):
        return self.api.json("groups/lab")

    def states(self):
        return {satellite["name"]: satellite["state"] for satellite in self.group()["satellites"]}

    def await_found(self):
        wait_for(lambda: all(self.states().get(name, "DEAD") != "DEAD" for name in self.satellites), timeout=60)

    def await_states(self, **states):
        wanted = {name.replace("_", "."): state for name, state in states.items()}
        try:
            wait_for(lambda: wanted.items() <= self.states().items())
        except AssertionError:
            raise AssertionError(self.group()) from None

    def do(self, action, value=None, target="lab", **more):
        answer = self.api.command(action, target, value, **more)
        assert answer["outcome"] == "done", answer
        return answer["reason"]

    def refusal(self, action, value=None, target="lab"):
        answer = self.api.command(action, target, value)
        assert answer["outcome"] == "refused", answer
        return answer["reason"]

    def launch(self):
        self.do("initialize")
        self.do("launch")

    def run(self, run_id):
        return self.api.json(f"groups/lab/runs/{run_id}")

    def runs(self):
        """The oldest first."""
        return self.api.json("groups/lab/runs")["runs"][::-1]

    def script(self, name, *arguments):
        """Runs one of the tests' programs in the namespace, and gives the JSON on its last line."""
        command = [*self.namespace.prefix, sys.executable, ROOT / "tests" / name, *arguments]
        done = subprocess.run(command, capture_output=True, text=True, timeout=100, check=False)
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout.splitlines()[-1])


def reasons(run):
    return " ".join(reason["text"] for reason in run["reasons"])

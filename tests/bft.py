"""A bft node: each replica and gateway a process with a copy of the plant file, around a pymodbus PLC."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

from federation import Site
from host import BINARY, ROOT, free_port, plantward, wait_for

ROGUE = Path(os.environ.get("PLANTWARD_ROGUE", ROOT / "target/debug/plantward-rogue"))
LEVEL, SETPOINT, RUN, RUNNING = 0, 1, 2, 3
# What the rogue would have shown and written.
FALSE_VALUE = 666
# Debug builds on a busy machine miss the default.
PATIENCE = 'patience = "800ms"'

TAGS = f"""
[tags]
level = {{ device = "plc", at = "holding:{LEVEL}", type = "u16" }}
setpoint = {{ device = "plc", at = "holding:{SETPOINT}", type = "u16", writable = true }}
note = {{ type = "u32", writable = true, initial = 0 }}

[alarms.high]
tag = "level"
above = 500
"""


class Replica:
    def __init__(self, directory, name):
        self.name, self.file, self.data = name, directory / "plant.toml", directory / "data"
        self.link, self.prefix, self.process = f"127.0.0.1:{free_port()}", (), None
        self._log = directory / "host.log"
        self.make_key()

    def make_key(self):
        self.keys = [plantward("keygen", "--data", self.data).stdout.strip()]

    def start(self, deed=None):
        """With `deed` it is the rogue, which has this replica's key."""
        assert not deed or ROGUE.exists(), f"{ROGUE} is missing: run `cargo build --workspace`"
        program = [ROGUE, deed] if deed else [BINARY, "run"]
        command = [*self.prefix, *program, self.file, "--host", self.name, "--data", self.data]
        with self._log.open("a") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.terminate()
        assert self.process.wait(20) == 0, self.log()

    def wipe(self):
        shutil.rmtree(self.data / "replica")

    def reload(self):
        before = self.log().count("Loaded revision")
        self.process.send_signal(signal.SIGHUP)
        wait_for(lambda: self.log().count("Loaded revision") > before)

    def log(self):
        return self._log.read_text() if self._log.exists() else ""

    def close(self):
        if self.process:
            self.kill()
        print(self.log())
        assert "panicked" not in self.log()


class Gateway(Site):
    def start(self, *flags):
        return super(Site, self).start("--host", self.name, *flags)

    def replicas(self):
        return {replica["name"]: replica for replica in self.api.json("replicas")["replicas"]}

    def wait_for_replica(self, name, **expected):
        return wait_for(lambda: (replica := self.replicas()[name]) | expected == replica and replica, 40)

    def wait_for_quorum(self):
        wait_for(lambda: self.api.json("replicas")["has_quorum"], 40)

    def wait_until_caught_up(self, name):
        height = self.api.json("replicas")["height"]
        wait_for(lambda: (replica := self.replicas()[name])["height"] > height and replica["lag_ms"] is not None, 40)

    def named_replicas(self):
        return {path.rpartition("/")[2] for path in self.alarms() if path.startswith("system/main/replica/")}


class Node:
    """`gateways` gives each one's further keys."""

    def __init__(self, replicas, gateways, more, tables, node):
        self.replicas, self.gateways, self.more, self.tables, self.node = replicas, gateways, more, tables, node
        self.gateway = gateways[0]
        for host in self:
            setattr(self, host.name, host)

    def __iter__(self):
        return iter([*self.replicas, *self.gateways])

    def text(self):
        def table(host, *lines):
            return "\n".join([f"[nodes.main.hosts.{host.name}]", f"key = {host.keys}", *lines, ""])

        replicas = [table(one, 'role = "replica"', f'link = "{one.link}"') for one in self.replicas]
        gateways = [
            table(one, 'role = "gateway"', f'web = "127.0.0.1:{one.port}"', f'link = "{one.link}"', self.more[one.name])
            for one in self.gateways
        ]
        return "\n".join(['[nodes.main]\nredundancy = "bft"', self.node, *replicas, *gateways, self.tables])

    def write(self, *hosts):
        for host in hosts or self:
            host.file.write_text(self.text())

    def reload(self, *replicas):
        for replica in replicas or self.replicas:
            self.write(replica)
            replica.reload()

    def start(self, **deeds):
        self.write()
        for replica in self.replicas:
            replica.start(deeds.get(replica.name))
        for gateway in self.gateways:
            gateway.start()
        for gateway in self.gateways:
            gateway.wait_for_quorum()
        return self


def writes(plc):
    """What the device was told, in order."""
    return [(request.address, *request.registers) for request in plc.requests if request.function_code > 4]


def serve_a_while(node, plc, rounds=range(1, 7)):
    """Each round sets a level and a setpoint. Every replica leads in some of them."""
    api, before = node.gateway.api, len(writes(plc))
    for number in rounds:
        plc.set("holding", LEVEL, [number])
        api.wait_for_tag("level", value=number, quality="good")
        assert api.write("setpoint", 100 + number, deadline="20s")["outcome"] == "done"
        api.wait_for_tag("setpoint", value=100 + number, quality="good")
    assert writes(plc)[before:] == [(SETPOINT, 100 + number) for number in rounds]

    def recorded(tag):
        return [value for _, value, quality in api.json("history", tag=tag)["samples"] if quality == "good"]

    wait_for(lambda: rounds[-1] in recorded("level"))
    assert set(rounds) <= set(recorded("level"))
    assert FALSE_VALUE not in recorded("level") + recorded("setpoint")
    assert "high" not in node.gateway.alarms()

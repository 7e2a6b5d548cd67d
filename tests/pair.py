"""A pair and its witness, each a process with a copy of the plant file."""

import signal
import subprocess
from contextlib import suppress

import httpx
from federation import Site
from host import BINARY, Api, Host, wait_for

# Longer than a witness's default, since a debug binary shares two cores with other tests.
TAKEOVER = 'takeover = "1500ms"'
PLANT = """
[tags.note]
type = "string"
writable = true
initial = "none"

[tags.pressure]
type = "f64"
writable = true
initial = 1

[alarms.pressure-high]
tag = "pressure"
above = 10
"""


class Member(Site):
    """`more` holds further keys of its table."""

    role = more = ""

    def start(self, *flags):
        if self.role != "witness":
            return Host.start(self, "--host", self.name, *flags)
        starts = self.log().count("is the witness")
        with self._log.open("a") as log:
            command = [*self.prefix, BINARY, "run", self.file, "--data", self.data, "--host", self.name]
            self.process = subprocess.Popen(command, stdout=log, stderr=log)
        wait_for(lambda: self.log().count("is the witness") > starts)
        return self

    def table(self, node):
        lines = [f"[nodes.{node}.hosts.{self.name}]", f'role = "{self.role}"', f'link = "{self.link}"']
        lines += [f'web = "127.0.0.1:{self.port}"'] if self.role != "witness" else []
        return "\n".join([*lines, f'key = "{self.keys[0]}"', self.more, ""])

    def use_token(self, token):
        self._clients.append(Api(self.url, token, **self.route()))
        self.api = self._clients[-1]

    def state(self):
        """Its role, or None while it does not answer."""
        with suppress(httpx.TransportError):
            return self.api.get("status", timeout=5).json().get("role")

    def wait_until(self, role, timeout=30):
        wait_for(lambda: self.state() == role, timeout)
        return self

    def pair(self):
        return self.api.json("pair")

    def reload_keys(self):
        """Of a witness, which has no journal."""
        reloads = self.log().count("Reloaded")
        self.process.send_signal(signal.SIGHUP)
        wait_for(lambda: self.log().count("Reloaded") > reloads)

    def reload(self):
        """The journal knows it by its node."""
        before = len(self.events(kind="revision"))
        self.process.send_signal(signal.SIGHUP)
        return wait_for(lambda: self.events(kind="revision")[before:])[0]["text"]

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)


class Pair:
    """The primary `a`, the backup `b` and perhaps the witness `w`. Each has an admin's token made beside it."""

    def __init__(self, members, tables=PLANT, keys=TAKEOVER, node="main"):
        self.members, self.tables, self.keys, self.node = members, tables, keys, node
        self.a, self.b, self.w = [*members, None][:3]
        for member, role in zip(members, ["primary", "backup", "witness"], strict=False):
            member.role = role

    def table(self):
        node = f'[nodes.{self.node}]\nredundancy = "pair"\n{self.keys}\n'
        return "\n".join([node, *(member.table(self.node) for member in self.members)])

    def write(self, *members):
        for member in members or self.members:
            member.file.write_text(f"{self.table()}\n{self.tables}")

    def start(self):
        self.write()
        for member in self.members:
            member.start()
        return self.settle()

    def settle(self, active=None):
        """Waits until one is active and the other stands by."""
        active = active or self.a
        active.wait_until("active")
        self.other(active).wait_until("standby")
        return self

    def other(self, member):
        return self.b if member is self.a else self.a

    def alarm(self, name):
        return f"system/{self.node}/{name}"

    def switch_over(self, at):
        return at.api.command("switchover", self.node)

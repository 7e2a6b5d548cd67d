"""Pairs, a PLC and the clients' network, each in a network namespace on one switch. Any two can be cut apart."""

import ctypes
import itertools
import os
import subprocess
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import httpx
import pytest
from host import wait_for
from namespaces import LINK_PORT, Namespace
from pair import TAKEOVER, Member, Pair
from pair_plc import HEARTBEAT, LEASE, PORT, SETPOINT, STEP, Plc

LEASES = ["witness", "registers"]
BEACON_PORT = 8080
# The PLC is polled, and gets a heartbeat, ten times a second. So many take longer than a takeover.
A_LEASE = 18
PTRACE_DETACH, PTRACE_SEIZE, PTRACE_INTERRUPT = 17, 0x4206, 0x4207
FILTER = """table ip cuts {
    set from { type ipv4_addr; }
    chain input { type filter hook input priority 0; ip saddr @from drop; }
}"""


class Network:
    """It ends all that was made in it."""

    def __init__(self, directories, stack):
        self._directories, self._stack, self._machines = directories, stack, []
        self._switch = stack.enter_context(closing(Namespace()))
        self._switch.run("ip link add switch type bridge; ip link set switch up")

    def add(self, kind, name):
        number = len(self._machines) + 1
        namespace = self._stack.enter_context(closing(Namespace(self._switch)))
        address = f"10.78.0.{number}"
        self._switch.run(
            f"ip link add port{number} type veth peer name cable netns {namespace.pid}\n"
            f"ip link set port{number} master switch up"
        )
        namespace.run(f"ip address add {address}/24 dev cable; ip link set cable up; nft '{FILTER}'")
        machine = kind(self._directories.mktemp(name), name, namespace, address)
        self._machines.append(self._stack.enter_context(closing(machine)))
        return machine

    def cut(self, one, *others):
        """From all, unless some are given. Packets vanish where they arrive, so their sender is told nothing."""
        self._filter("add", one, others or [machine for machine in self._machines if machine is not one])

    def mend(self, one, *others):
        self._filter("delete", one, others or [machine for machine in self._machines if machine is not one])

    def _filter(self, verb, one, others):
        for machine, sources in [(one, others), *((other, [one]) for other in others)]:
            addresses = ", ".join(source.address for source in sources)
            machine.namespace.run(f"nft '{verb} element ip cuts from {{ {addresses} }}'")

    def name_of(self, address):
        return next(machine.name for machine in self._machines if machine.address == address)


class DistantMember(Member):
    """Tests reach its web port through a Unix socket, which no cut affects."""

    def __init__(self, directory, name, namespace, address):
        self._socket, self.namespace, self.address = directory / "web", namespace, address
        super().__init__(directory, name)
        self.link, self.prefix = f"{address}:{LINK_PORT}", namespace.prefix
        ends = [f"UNIX-LISTEN:{self._socket},fork", f"TCP:127.0.0.1:{self.port}"]
        self._bridge = subprocess.Popen([*self.prefix, "socat", *ends], stderr=subprocess.DEVNULL)
        wait_for(self._socket.exists)

    def route(self):
        return {"transport": httpx.HTTPTransport(uds=str(self._socket))}

    def notes(self):
        """What the journal says of the pair."""
        return [event["text"] for event in self.events(kind="pair")]

    def unsent_bytes(self, port):
        """What its kernel still tries to deliver to that port, on closed sockets too."""
        _, *sockets = map(str.split, Path(f"/proc/{self.namespace.pid}/net/tcp").read_text().splitlines())
        return sum(int(queues[:8], 16) for _, _, remote, _, queues, *_ in sockets if remote.endswith(f":{port:04X}"))

    @contextmanager
    def hung_engine(self):
        """Stops the main thread, and no other."""
        libc, pid = ctypes.CDLL(None, use_errno=True), self.process.pid

        def ptrace(request):
            assert libc.ptrace(request, pid, None, None) == 0, os.strerror(ctypes.get_errno())

        ptrace(PTRACE_SEIZE)
        ptrace(PTRACE_INTERRUPT)
        assert os.WIFSTOPPED(os.waitpid(pid, 0)[1])
        try:
            yield
        finally:
            ptrace(PTRACE_DETACH)

    def close(self):
        self._bridge.terminate()
        self._bridge.wait()
        print(f"--- {self.name}")
        super().close()


class DistantPlc(Plc):
    def __init__(self, directory, name, namespace, address):
        super().__init__(directory, namespace.prefix)
        self.name, self.namespace, self.address = name, namespace, address
        self.start()

    def tables(self, node, folder=""):
        return f"""
[devices.plc]
node = "{node}"
driver = "modbus-tcp"
address = "{self.address}:{PORT}"
poll = "100ms"
heartbeat = "holding:{HEARTBEAT}"
heartbeat_every = "100ms"

[tags."{folder}step"]
device = "plc"
at = "holding:{STEP}"
type = "u16"

[tags."{folder}setpoint"]
device = "plc"
at = "holding:{SETPOINT}"
type = "u16"
writable = true
"""

    def writes(self):
        """All but life signs, which both hosts give."""
        return [request for request in self.requests() if request.values and request.register < LEASE]

    def wait_for_more(self, register, host, count):
        def counted():
            return sum((got.source, got.register) == (host.address, register) for got in self.requests())

        enough = counted() + count
        wait_for(lambda: counted() >= enough)

    @contextmanager
    def losing_setpoints_of(self, host):
        """As if the cable failed just when such a write was on it. Function and address follow a 7-byte header."""
        rule = f"ip saddr {host.address} tcp dport {PORT} @ih,56,24 0x06{SETPOINT:04x} drop"
        self.namespace.run(f"nft 'table ip loss {{ chain input {{ type filter hook input priority 0; {rule}; }}; }}'")
        yield
        self.namespace.run("nft delete table ip loss")

    def close(self):
        self.kill()


class Beacon:
    """Stands for the clients' network. Each host calls once a second, which is a clock while the PLC is away."""

    def __init__(self, directory, name, namespace, address):
        self.name, self.namespace, self.address, self._log = name, namespace, address, directory / "beacon.log"
        command = ["socat", "-d", "-d", "-u", f"TCP-LISTEN:{BEACON_PORT},fork", "OPEN:/dev/null"]
        with self._log.open("w") as log:
            self._process = subprocess.Popen([*namespace.prefix, *command], stderr=log)

    def wait_for_calls(self, host, count):
        def counted():
            return self._log.read_text().count(f"accepting connection from AF=2 {host.address}:")

        enough = counted() + count
        wait_for(lambda: counted() >= enough)

    def close(self):
        self._process.terminate()
        self._process.wait()


class Station(Pair):
    """A pair with its PLC. `lease` is one of `LEASES`, or None."""

    def __init__(self, network, lease, node="main", names="abw", keys="", folder=""):
        self.network, self.lease, self.folder = network, lease, folder
        self.plc, self.clients = network.add(DistantPlc, "plc"), network.add(Beacon, "clients")
        members = [network.add(DistantMember, name) for name in names[: 3 if lease == "witness" else 2]]
        lines = [TAKEOVER, keys, f'beacons = ["{self.clients.address}:{BEACON_PORT}"]']
        lines += [f'lease = {{ device = "plc", at = "holding:{LEASE}" }}'] if lease == "registers" else []
        super().__init__(members, self.plc.tables(node, folder), "\n".join(lines), node)
        self._values, self._done = itertools.count(1), []

    def start(self):
        super().start()
        self.plc.wait_for_more(HEARTBEAT, self.a, 1)
        return self

    def lose_arbiter(self):
        """The PLC's other registers stay within reach."""
        self.w.kill() if self.w else self.plc.serve_lease(False)

    def restore_arbiter(self):
        self.w.start() if self.w else self.plc.serve_lease(True)

    def lose_power(self):
        """No host outlives another for long enough to learn of it."""
        for member in self.members:
            member.freeze()
        for machine in [*self.members, self.plc]:
            machine.kill()

    def command(self, at, writer=None):
        """Sets the setpoint to a value that it has never had. `writer`, or else `at`, is to send it to the PLC."""
        value, tag = next(self._values), f"{self.folder}setpoint"
        at.api.wait_for_tag(tag, quality="good")
        answer = at.api.write(tag, value)
        assert answer["outcome"] == "done", answer
        self._done.append(((writer or at).name, value))
        return value

    def check_refusal(self, at):
        command = {"id": "refused", "action": "write", "target": f"{self.folder}setpoint", "value": next(self._values)}
        answer = at.api.post("commands", json=command)
        assert answer.status_code == 503 and "lease" in answer.json()["detail"], answer.text

    def check_stays_active(self, host):
        """For longer than a takeover takes."""
        epoch = host.pair()["epoch"]
        self.plc.wait_for_more(HEARTBEAT, host, A_LEASE)
        assert (host.state(), host.pair()["epoch"]) == ("active", epoch)

    def setpoints(self):
        writes = [write for write in self.plc.writes() if write.register == SETPOINT]
        return [(self.network.name_of(write.source), *write.values) for write in writes]

    def writers(self):
        """A name for each unbroken run of writes."""
        runs = itertools.groupby(write.source for write in self.plc.writes())
        return [self.network.name_of(source) for source, _ in runs]

    def check_writes(self, *writers):
        """The PLC has had each command that was done once and no other, and these writers one after another."""
        assert self.setpoints() == self._done
        assert self.writers() == [writer.name for writer in writers]

    def raised(self, at):
        """The pair's alarms that are raised, by their last names."""
        states = at.alarms()
        names = ["failover", "standby", "arbiter", "lease"]
        return {name for name in names if states.get(self.alarm(name)) == "unacknowledged"}

    def wait_for_alarms(self, at, *names):
        wait_for(lambda: self.raised(at) == set(names))

    def acknowledge_failover(self, at):
        """Gives the alarm as it was raised."""
        alarm = at.wait_for_alarm(self.alarm("failover"))
        assert at.api.command("acknowledge", self.alarm("failover"))["outcome"] == "done"
        return alarm

    def check_takeover(self, new):
        old = self.other(new)
        new.wait_until("active")
        self.acknowledge_failover(new)
        assert f"{new.name} is active, since {old.name} fell silent. Its epoch is {new.pair()['epoch']}." in new.notes()
        self.command(new)

    def promote(self, host):
        response = host.api.post("pair/promote", json={"comment": "The other one is unplugged."})
        assert response.is_success, response.text
        host.wait_until("active")
        [event] = host.wait_for_event("The other one is unplugged.", kind="pair")
        assert event["user"] == "admin-script" and f"{host.name} may act alone" in event["text"]


@pytest.fixture
def network(tmp_path_factory):
    with ExitStack() as stack:
        yield Network(tmp_path_factory, stack)


@pytest.fixture(params=LEASES)
def lease(request):
    return request.param


@pytest.fixture
def unstarted(network, lease):
    station = Station(network, lease)
    station.write()
    return station


@pytest.fixture
def station(unstarted):
    return unstarted.start()

import subprocess
from contextlib import ExitStack

import pytest
from host import BINARY, Host
from modbus_peer import ModbusPeer
from scripted_device import TAGS, ScriptedDevice

pytest.register_assert_rewrite("pair_network")


def pytest_sessionstart():
    if not BINARY.exists():
        pytest.exit(f"{BINARY} is missing: run `cargo build --release`", returncode=1)


@pytest.fixture
def make_host(tmp_path_factory):
    """Makes hosts that are not yet started, and ends them after the test."""
    with ExitStack() as stack:

        def make(plant, node="", data=None, prefix=()):
            host = Host(tmp_path_factory.mktemp("host"), plant, node, data, prefix)
            stack.callback(host.close)
            return host

        yield make


@pytest.fixture
def start_host(make_host):
    """`start_host(plant, node="", flags=())` gives a running host."""
    return lambda plant, node="", flags=(): make_host(plant, node).start(*flags)


@pytest.fixture
def scripted():
    device = ScriptedDevice()
    yield device
    device.close()


@pytest.fixture
def peer(tmp_path):
    with ModbusPeer("modbus-tcp", tmp_path) as peer:
        yield peer


@pytest.fixture
def small_host(start_host, scripted):
    """A running host with `level` and `setpoint` on the scripted device, and the memory tag `note`."""
    host = start_host(scripted.table() + TAGS)
    host.api.wait_for_tag("level", quality="good")
    return host


@pytest.fixture
def small_disk(tmp_path):
    """Gives a 24 MiB file system's path, and the words that run a command where it is mounted."""
    script = 'mount -t tmpfs -o size=24m none "$0" && echo mounted && cat'
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline() == b"mounted\n", "this test needs user and mount namespaces"
        yield tmp_path, ["nsenter", f"--target={holder.pid}", "--user", "--mount", "--preserve-credentials"], holder.pid

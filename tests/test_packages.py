"""The archive, the Debian package, the service and the bill of materials."""

import json
import os
import runpy
import socket
import subprocess

import pytest
from cyclonedx.schema import SchemaVersion
from cyclonedx.validation.json import JsonStrictValidator
from host import BINARY, ROOT, Api, free_port, wait_for


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    out = tmp_path_factory.mktemp("packages")
    quickly = {"DPKG_DEB_COMPRESSOR_TYPE": "zstd", "DPKG_DEB_COMPRESSOR_LEVEL": "1"}
    run(ROOT / "packaging/build", out, env=os.environ | quickly | {"PLANTWARD_BINARY": str(BINARY)})
    run("sha256sum", "--check", "SHA256SUMS", cwd=out)
    run("dpkg-deb", "--extract", *out.glob("*.deb"), out / "root")
    return out


def test_the_demo_runs_from_the_package_with_no_other_program_and_the_archive_has_the_same(packages, tmp_path):
    binary, url = packages / "root/usr/bin/plantward", f"http://127.0.0.1:{free_port()}"
    command = [binary, "demo", "--listen", url.removeprefix("http://")]
    with subprocess.Popen(command, cwd=tmp_path, env={}, stdout=subprocess.PIPE, text=True) as demo, Api(url) as api:
        try:
            password = next(line.split()[1] for line in demo.stdout if "Password:" in line)
            assert api.log_in("demo", password).is_success and "<script" in api.get(url).text
            wait_for(lambda: {tag["quality"] for tag in api.json("tags")["tags"]} == {"good"})
        finally:
            demo.kill()
    run("tar", "-xf", *packages.glob("*.tar.gz"), "--strip-components=1", cwd=tmp_path)
    run("cmp", tmp_path / "bin/plantward", binary)
    assert "node" not in run("dpkg-deb", "--field", *packages.glob("*.deb"), "Depends")


def test_the_man_pages_render_and_bash_completes(packages):
    share = packages / "root/usr/share"
    assert "--on-role" in run("man", "--local-file", share / "man/man1/plantward-run.1.gz")
    words = "COMP_WORDS=(plantward doc); COMP_CWORD=1; _plantward plantward doc plantward; echo ${COMPREPLY[*]}"
    assert run("bash", "-c", f"source {share}/bash-completion/completions/plantward; {words}") == "doctor\n"


def test_systemd_rates_the_unit_as_hardened(packages):
    unit = packages / "root/lib/systemd/system/plantward.service"
    assert "exposure level" in run("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)


def test_the_bill_is_cyclonedx_and_has_the_libraries_of_binary_and_ui_but_not_of_tests(packages):
    [text] = [file.read_text() for file in packages.glob("*.cdx.json")]
    assert JsonStrictValidator(SchemaVersion.V1_6).validate_str(text) is None
    names = {component["name"] for component in json.loads(text)["components"]}
    assert {"rustls", "libsqlite3-sys", "vue", "uplot"} <= names and not {"proptest", "vite", "ureq"} & names
    notices = (packages / "root/usr/share/doc/plantward/third-party-licences.txt").read_text()
    assert "async-opcua-server" in notices and "Permission is hereby granted" in notices


def test_a_licence_passes_only_if_some_choice_of_it_is_allowed():
    is_allowed = runpy.run_path(ROOT / "packaging/materials.py")["is_allowed"]
    assert all(map(is_allowed, ["GPL-2.0 OR MIT", "(MIT OR GPL-3.0) AND ISC", "Apache-2.0 WITH LLVM-exception"]))
    assert not any(map(is_allowed, ["unknown", "MIT AND GPL-3.0", "(MIT OR ISC) AND (EUPL-1.2 OR AGPL-3.0)", ""]))


def test_the_host_says_when_it_is_ready_feeds_the_watchdog_and_says_when_it_stops(make_host, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(tmp_path / "notify"))
        manager.settimeout(20)
        # The watchdog is for the process that systemd started, which the shell becomes.
        script = f'NOTIFY_SOCKET={tmp_path}/notify WATCHDOG_USEC=200000 WATCHDOG_PID=$$ exec "$@"'
        host = make_host("", prefix=["sh", "-c", script, "sh"]).start()
        assert [manager.recv(99).strip() for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
        host.process.terminate()
        wait_for(lambda: manager.recv(99).strip() == b"STOPPING=1")

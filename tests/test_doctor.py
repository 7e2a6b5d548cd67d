"""`plantward doctor`."""

import socket
import subprocess
import zipfile

from host import PASSWORD, free_port, plantward, wait_for
from scripted_device import TAGS


def examine(host, *flags, prefix=()):
    """The exit status, and each finding as a line."""
    done = plantward("doctor", host.file, "--data", host.data, *flags, prefix=prefix)
    return done.returncode, [" ".join(line.split()) for line in done.stdout.splitlines()]


def faults(findings):
    return [line.removeprefix("FAULT ") for line in findings if line.startswith("FAULT")]


def contents(directory):
    return {file: file.read_bytes() for file in directory.rglob("*") if file.is_file()}


def test_a_sound_host_passes_before_its_first_start_and_nothing_is_changed(make_host, scripted):
    host = make_host(scripted.table() + TAGS)
    before = contents(host.file.parent)
    status, findings = examine(host)
    assert (status, faults(findings), contents(host.file.parent), scripted.writes) == (0, [], before, [])
    assert {"ok device 1 of 1 device answered.", f"ok port 127.0.0.1:{host.port} is free for web."} <= set(findings)
    assert any(line.startswith("warning accounts") for line in findings)


def test_each_fault_is_named_with_its_cause(make_host, tmp_path):
    request = ["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=old", "-days", "1"]
    files = ["-out", tmp_path / "old.pem", "-keyout", tmp_path / "old.key"]
    subprocess.run(["faketime", "2020-01-01", *request, *files], check=True, capture_output=True)
    node = f'certificate = "{files[1]}"\ncertificate_key = "{files[3]}"\nparent = "centre"\nkey = "{"1" * 64}"'
    plant = f'[nodes.centre]\nlink = "127.0.0.1:{free_port()}"\nkey = "{"2" * 64}"\n'
    plant += f'[devices.plc]\nnode = "main"\ndriver = "modbus-tcp"\naddress = "127.0.0.1:{free_port()}"\n'
    plant += '[forwards.vm]\nkind = "victoriametrics"\nurl = "http://127.0.0.1:1/api/v1/write"\ntoken = "file:gone"\n'
    host = make_host(plant, node)
    key = host.cli("keygen")
    with socket.create_server(("127.0.0.1", host.port)):
        status, findings = examine(host, "--node", "main", prefix=["faketime", "-f", "-2d"])
    expected = [
        ("clock", "before the journal's last record"),
        ("port", str(host.port)),
        ("certificate", "ran out at 2020-01-0"),
        ("key", key),
        ("secret", "gone cannot be read"),
        ("device", "refused"),
        ("link", "centre is not reached"),
    ]
    assert status == 1 and len(faults(findings)) == len(expected), findings
    for fault, (subject, cause) in zip(faults(findings), expected, strict=True):
        assert fault.startswith(subject) and cause in fault


def test_a_group_needs_its_interface_and_its_file(make_host):
    for keys, cause in [('interface = "192.0.2.1"', "not an address of this"), ('configuration = "gone"', "be read")]:
        [fault] = faults(examine(make_host(f"[groups.lab]\n{keys}"))[1])
        assert fault.startswith("group lab") and cause in fault


def test_a_full_disk_is_a_fault(small_disk, make_host):
    path, prefix, _ = small_disk
    host = make_host("", data=path / "data", prefix=prefix)
    subprocess.run([*prefix, "sh", "-c", f"cat /dev/zero > {path}/filler"], check=False, capture_output=True)
    status, findings = examine(host, prefix=prefix)
    assert status == 1 and "disk 0 of 24 MiB are free" in faults(findings)[0] and "tmpfs" in str(findings)


def test_beside_a_running_host_it_leaves_the_devices_alone_and_tells_the_hosts_alarms(small_host, scripted):
    status, findings = examine(small_host)
    assert (status, len(scripted.connections)) == (0, 1) and "main is running" in findings[0]
    scripted.close()
    [fault] = wait_for(lambda: faults(examine(small_host)[1]))
    assert "device/plc stands since" in fault


def test_the_bundle_has_no_secret_account_or_value_and_overwrites_nothing(make_host, scripted, tmp_path):
    (tmp_path / "hook").write_text("https://hooks.invalid/hidden-hook")
    channel = f'# hidden-comment\n[channels.chat]\nkind = "slack"\nurl = "file:{tmp_path}/hook"\n'
    host = make_host(scripted.table() + TAGS + channel).start()
    host.add_user("hidden-person", "operator")
    person, token = host.client(), host.token("viewer")
    person.log_in("hidden-person")
    assert person.write("note", "hidden-value")["outcome"] == "done"

    def bundle(name):
        examine(host, "--bundle", tmp_path / name)
        with zipfile.ZipFile(tmp_path / name) as packed:
            return "".join(packed.read(part).decode() for part in packed.namelist())

    text, private_key = bundle("first.zip"), (host.data / "host.key").read_text().split()[1]
    assert all(word in text for word in ["modbus-tcp", "state.db", "started with revision", "3 tags"])
    assert [word for word in ["hidden", token, PASSWORD, private_key, "argon2"] if word in text] == []
    host.write_plant('[devices.plc]\ndriver = "hidden-password"\n')
    assert "hidden" not in bundle("second.zip")
    assert bundle("first.zip") == text

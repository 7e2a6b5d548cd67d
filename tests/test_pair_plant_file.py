"""Mistakes in the keys of a pair."""

import pytest
from engineering import written
from host import plantward

PLC = '[devices.plc]\ndriver = "modbus-tcp"\naddress = "127.0.0.1:1"\n'
LEASE = 'lease = { device = "plc", at = "holding:900" }'


def host(name, role, number, more=""):
    web = "" if role == "witness" else f'web = "127.0.0.1:{8000 + number}"\n'
    keys = f'role = "{role}"\nlink = "127.0.0.1:{7000 + number}"\nkey = "{str(number) * 64}"\n'
    return f"[nodes.main.hosts.{name}]\n{keys}{web}{more}\n"


A, B, W = host("a", "primary", 1), host("b", "backup", 2), host("w", "witness", 3)


def plant(keys="", hosts=A + B, tables=""):
    return f'[nodes.main]\nredundancy = "pair"\n{keys}\n{hosts}{tables}'


def check(directory, text):
    return plantward("check", written(directory, "plant.toml", text))


def tag_at(number):
    return f'[tags.x]\ndevice = "plc"\nat = "holding:{number}"\ntype = "f32"\nwritable = true\n'


@pytest.mark.parametrize(
    "text, says",
    [
        (plant(hosts=""), "hosts is missing"),
        (plant(hosts=A + W), "one primary, one backup"),
        (plant(hosts=A + B + host("c", "backup", 4)), "one primary, one backup"),
        (plant(hosts=A + B + B), "the host is given twice"),
        (plant(hosts=A + host("b", "bakup", 2)), "backup"),
        (plant(hosts=A + B.replace("2" * 64, "1" * 64)), "a and b have the same key"),
        (plant(hosts=A + B.replace("7002", "7001")), "a and b have the same link"),
        (plant(hosts=A + B.replace("127.0.0.1:7002", "0.0.0.0:7002")), "cannot dial this link"),
        (plant(hosts=A + B + "https = true"), "do not serve browsers alike"),
        (plant(hosts=A + B + W + 'web = "127.0.0.1:1"'), "not for a witness"),
        (plant(hosts=A + B + 'ulr = "x"'), '"url"'),
        (plant(hosts=A + B + 'url = "b.example.org"'), "not an origin"),
        (plant('web = "127.0.0.1:1"'), "is for each host"),
        (plant('takeover = "10ms"'), "300ms"),
        (plant('beacons = ["switch"]'), "not a host and a port"),
        (plant(LEASE, A + B + W, PLC), "second arbiter"),
        (plant(LEASE), 'no Modbus device "plc"'),
        (plant(LEASE.replace("holding:900", "40901"), tables=PLC), "by its address on the wire"),
        (plant(LEASE.replace("900", "65521"), tables=PLC), "room for 16"),
        (plant(LEASE, tables=PLC + tag_at(899)), "lies in the lease's registers"),
        (plant().replace('redundancy = "pair"', ""), 'add redundancy = "pair"'),
    ],
    ids=lambda value: value[:30] if "\n" not in value else "",
)
def test_a_mistake_is_told_once_with_its_line(tmp_path, text, says):
    done = check(tmp_path, text)
    assert (done.returncode, done.stderr.count("plant.toml:") - ("twice" in says)) == (1, 1), done.stderr
    assert says in done.stderr


def test_a_pair_means_the_same_however_it_is_written(tmp_path):
    shared = plant(f'login_idle = "5m"\n{LEASE}', tables=PLC + tag_at(898))
    hosts = "".join(host(*one, 'Login_Idle = "300s"') for one in [("b", "Backup", 2), ("a", "PRIMARY", 1)])
    each = "\ufeff" + plant(LEASE.replace("holding:", "Holding: "), hosts, PLC + tag_at(898))
    same, other, changed = (check(tmp_path, text) for text in [shared, each, shared.replace("5m", "6m")])
    assert (same.returncode, same.stdout) == (0, other.stdout), same.stderr + other.stderr
    assert changed.stdout != same.stdout

"""The OPC UA driver against asyncua's server."""

import re
import time

import pytest
from history_client import seconds
from host import plantward, wait_for
from modbus_peer import tag
from protocols.opcua import VALUES
from protocols.process import Process, device, last_error, listing, make_certificate, save_as_on_windows

pytest_plugins = ["protocol_fixtures"]

LEVEL = tag("level", "ns=2;s=Level", type="i16")


def plc(server, **keys):
    return device("opcua", f"opc.tcp://127.0.0.1:{server.port}/plc", poll="50ms", **keys)


@pytest.fixture
def server(keep):
    return keep(Process("protocols.opcua.Plc"))


def test_every_type_is_read_and_written_in_the_nodes_own_type(server, start_host):
    tags = [tag(kind, f"nsu=urn:test;s={kind}", type=own, writable=True) for kind, (_, own, _) in VALUES.items()]
    tags += [tag("second", "ns=2;s=Row", type="f64", index=1), tag("fixed", "ns=2;s=Fixed", type="i16", writable=True)]
    host = start_host(plc(server, security="none") + "".join(tags) + tag("unfit", "ns=2;s=String", type="i16"))
    for kind, (value, own, shown) in VALUES.items():
        host.api.wait_for_tag(kind, value=shown, quality="good")
        other = {"bool": False, "string": "x"}.get(own, 1)
        for written, expected in [(other, other), (shown, value)]:
            assert host.api.write(kind, written)["outcome"] == "done"
            assert server.get(kind) == (expected, kind)
    host.api.wait_for_tag("second", value=2.5)
    host.api.wait_for_tag("unfit", quality="bad", fault="wrong-type")
    assert host.api.write("Byte", 256)["outcome"] == host.api.write("fixed", 2)["outcome"] == "refused"
    assert (server.get("Byte")[0], server.get("Fixed")[0]) == (255, 1)


def test_status_and_source_time_come_along(server, start_host):
    host = start_host(plc(server, security="none") + LEVEL)
    host.api.wait_for_tag("level", value=42)
    moment = round(time.time() - 0.25, 3)
    server.put("Level", 1, "UncertainSensorNotAccurate", moment)
    assert seconds(host.api.wait_for_tag("level", value=1, quality="uncertain")["time"]) == moment
    server.put("Level", 1, "BadSensorFailure")
    host.api.wait_for_tag("level", value=None, quality="bad")
    wait_for(lambda: "BadSensorFailure" in last_error(host))


def test_a_node_that_is_gone_after_a_restart_is_bad_and_tried_again(server, start_host):
    server.grow("Extra")
    host = start_host(plc(server, security="none") + LEVEL + tag("extra", "ns=2;s=Extra", type="i16"))
    host.api.wait_for_tag("extra", value=7)
    server.kill()
    host.api.wait_for_tag("level", quality="stale")
    server.start()
    host.api.wait_for_tag("level", quality="good")
    host.api.wait_for_tag("extra", quality="bad", fault="illegal-address")
    wait_for(lambda: "BadNodeIdUnknown" in last_error(host))
    server.grow("Extra")
    host.api.wait_for_tag("extra", value=7, quality="good")


def test_a_node_that_goes_and_comes_back_is_monitored_once(server, start_host):
    host = start_host(plc(server, security="none") + LEVEL)
    host.api.wait_for_tag("level", value=42)
    [first] = server.monitored_items()
    server.put("Level", 42, "BadNodeIdUnknown")
    host.api.wait_for_tag("level", quality="bad", fault="illegal-address")
    wait_for(lambda: set(server.monitored_items()) - {first})
    server.put("Level", 43)
    host.api.wait_for_tag("level", value=43, quality="good")
    wait_for(lambda: len(server.monitored_items()) == 1)


def test_browsing_gives_names_types_and_values(server, start_host):
    host = start_host(plc(server, security="none"))
    tank = next(row for row in listing(host) if row["name"] == "Tank")
    rows = {row["name"]: row for row in listing(host, tank["at"])}
    assert tank["folder"]
    printed = plantward("device", "read", "plc", tank["at"], "--plant", host.file, "--data", host.data).stdout
    assert re.search(r"nsu=\S+;s=Int64", printed) and "9007199254740993" in printed
    for kind, (_, own, shown) in VALUES.items():
        assert [(one["type"], one["value"]) for one in rows[kind]["readings"]] == [(own, shown)]


def test_the_redundant_server_with_the_higher_service_level_is_used(server, keep, start_host):
    second = keep(Process("protocols.opcua.Plc"))
    second.set_level(2)
    server.set_service_level(100)
    second.set_service_level(250)
    host = start_host(plc(server, security="none", second_address=f"opc.tcp://127.0.0.1:{second.port}") + LEVEL)
    host.api.wait_for_tag("level", value=2)
    server.set_service_level(255)
    second.set_service_level(50)
    host.api.wait_for_tag("level", value=42)
    server.kill()
    host.api.wait_for_tag("level", value=2, quality="good")


def test_a_server_is_used_only_while_its_certificate_is_trusted(keep, tmp_path, start_host):
    server = keep(Process("protocols.opcua.Plc", make_certificate(tmp_path, "plc"), "Basic256Sha256_SignAndEncrypt"))
    host = start_host(plc(server) + LEVEL)
    wait_for(lambda: "is not trusted" in last_error(host))
    [peer] = host.api.json("certificates")["peers"]
    thumbprint = peer["certificate"]["thumbprint"]
    assert (peer["kind"], peer["trusted"], thumbprint in last_error(host)) == ("server", False, True)
    route = f"certificates/server/{thumbprint}"
    assert host.client("operator").put(route, json={"trusted": True}).status_code == 403
    assert host.api.put(route, json={"trusted": True}).status_code == 204
    host.api.wait_for_tag("level", value=42, quality="good")
    assert host.api.delete(route).status_code == 204
    host.api.wait_for_tag("level", quality="stale")
    assert [event["user"] for event in host.api.json("journal", target="certificates")["events"]] == [
        "admin-script"
    ] * 2
    assert "not a certificate" in host.api.post("certificates/server", content=b"hello").json()["detail"]


@pytest.mark.parametrize(
    ("policy", "login"),
    [
        ("Basic256Sha256_Sign", "certificate"),
        ("Aes128Sha256RsaOaep_SignAndEncrypt", "password"),
        ("Aes256Sha256RsaPss_SignAndEncrypt", "password"),
    ],
)
def test_logins_over_signed_and_encrypted_channels(keep, tmp_path, start_host, policy, login):
    identity, user = make_certificate(tmp_path, "plc"), make_certificate(tmp_path, "user")
    server, password = keep(Process("protocols.opcua.Plc", identity, policy, user[0])), tmp_path / "password"
    keys = {"server_certificate": identity[0], "security": "sign" if policy.endswith("_Sign") else "encrypt"}
    keys |= (
        {"user": "plant", "password": f"file:{password}"}
        if login == "password"
        else {"certificate": user[0], "certificate_key": user[1]}
    )
    save_as_on_windows(identity[0], *user)
    password.write_text("wr0ng")
    host = start_host(plc(server, **keys) + tag("level", "ns=2;s=Level", type="i16", writable=True))
    if login == "password":
        wait_for(lambda: "Denied" in last_error(host))
        password.write_text("s3cret")
    host.api.wait_for_tag("level", value=42, quality="good")
    assert host.api.write("level", 3)["outcome"] == "done"
    assert "s3cret" not in host.log() and "wr0ng" not in host.log()


def test_encryption_is_never_given_up_unasked(server, start_host):
    host = start_host(plc(server) + LEVEL)
    wait_for(lambda: 'It offers: "none"' in last_error(host))
    assert host.api.tag("level")["quality"] == "bad"

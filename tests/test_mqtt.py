"""The MQTT and Sparkplug drivers, through mosquitto."""

import json
import subprocess
import time

from history_client import recorded, seconds, stamp
from host import wait_for
from modbus_peer import tag
from protocols.mqtt import Edge, Listener, Mosquitto, now
from protocols.process import device, last_error, listing, make_certificate

pytest_plugins = ["protocol_fixtures", "forward_fixtures"]

# By Sparkplug's type: a value, and a tag's type with the value that it shows.
METRICS = {
    "INT8": (-1, "i16", -1),
    "INT16": (-32768, "i16", -32768),
    "INT32": (-5, "i32", -5),
    "INT64": (-(2**53) - 1, "i64", "-9007199254740993"),
    "UINT8": (255, "u16", 255),
    "UINT16": (65535, "u16", 65535),
    "UINT32": (2**32 - 1, "u32", 2**32 - 1),
    "UINT64": (2**64 - 1, "u64", str(2**64 - 1)),
    "FLOAT": (1.5, "f32", 1.5),
    "DOUBLE": (0.1, "f64", 0.1),
    "BOOLEAN": (True, "bool", True),
    "STRING": ("Größe", "string", "Größe"),
}
LEVEL = tag("level", "level", type="i16", writable=True)


def sparkplug(broker, name="plc", **keys):
    return device("sparkplug", broker.address, name, group="water", edge_node="edge", **keys)


def test_json_paths_give_every_type_and_a_bad_message_spoils_only_its_tags(broker, keep, start_host):
    sender, moment = keep(Listener(broker.port)), round(time.time(), 3)
    message = {"at": stamp(moment), "all": [{kind: value for kind, (value, *_) in METRICS.items()}]}
    sender.publish("tank", json.dumps(message), retain=True)
    tags = "".join(
        tag(kind, "tank", type=own, json=f"all[0].{kind}", json_time="at") for kind, (_, own, _) in METRICS.items()
    )
    host = start_host(device("mqtt", broker.address) + tags + tag("plain", "plain", type="f32"))
    # A retained message may be years old.
    host.api.wait_for_tag("FLOAT", value=1.5, quality="uncertain")
    sender.publish("tank", json.dumps(message))
    for kind, (*_, shown) in METRICS.items():
        assert seconds(host.api.wait_for_tag(kind, value=shown, quality="good")["time"]) == moment
    assert "all[0].FLOAT" in [row["keys"].get("json") for row in listing(host, "tank")]
    sender.publish("plain", " 2.5\n")
    sender.publish("tank", b'{"all": [\xff')
    host.api.wait_for_tag("FLOAT", quality="bad")
    assert host.api.tag("plain")["value"] == 2.5


def test_a_write_is_json_and_is_done_only_once_the_device_shows_it(broker, keep, start_host):
    far = keep(Listener(broker.port, "set"))
    far.publish("note", "old", retain=True)
    keys = {"type": "string", "writable": True, "write_topic": "set", "write_json": "note.text"}
    text = device("mqtt", broker.address, confirm_within="300ms") + tag("note", "note", **keys)
    host = start_host(text + tag("blind", "note", confirm=False, **keys))
    host.api.wait_for_tag("note", value="old")
    assert [host.api.write(path, '"}, x')["outcome"] for path in ("note", "blind")] == ["unknown", "done"]
    wait_for(lambda: [json.loads(payload) for payload in far.on("set")] == [{"note": {"text": '"}, x'}}] * 2)


def test_a_publisher_that_stops_or_dies_leaves_stale_tags_and_a_gap(broker, keep, start_host):
    sender = keep(Listener(broker.port, will=("status", "offline", 1, True)))
    for topic, payload in [("status", "online"), ("quiet", 1), ("steady", 2)]:
        sender.publish(topic, payload, retain=True)
    tags = tag("quiet", "quiet", type="i16", max_age="500ms") + tag("steady", "steady", type="i16")
    host = start_host(device("mqtt", broker.address, status_topic="status") + tags)
    host.api.wait_for_tag("quiet", value=1, quality="stale")
    assert host.api.tag("steady")["quality"] == "good"
    wait_for(lambda: "stale" in [quality for *_, quality in recorded(host.api, "quiet")])
    sender.close()
    host.api.wait_for_tag("steady", value=2, quality="stale")


def test_tls_with_a_password_and_a_clients_certificate(keep, tmp_path, start_host, authority):
    ours, passwords, server = (
        make_certificate(tmp_path, "centre"),
        tmp_path / "passwords",
        authority.ca.with_name("server.pem"),
    )
    subprocess.run(["mosquitto_passwd", "-b", "-c", passwords, "plant", "s3cret"], check=True)
    settings = (
        f"cafile {ours[0]}\ncertfile {server}\nkeyfile {server}\nrequire_certificate true\npassword_file {passwords}"
    )
    broker, password = keep(Mosquitto(tmp_path, settings)), tmp_path / "password"
    password.write_text("wr0ng")
    keys = {
        "user": "plant",
        "password": f"file:{password}",
        "ca": str(authority.ca),
        "certificate": ours[0],
        "certificate_key": ours[1],
    }
    host = start_host(sparkplug(broker, **keys) + LEVEL)
    wait_for(lambda: "refused the login" in last_error(host))
    password.write_text("s3cret")
    # The host publishes to the same broker as an edge node, and so hears itself.
    forward = {
        "kind": "sparkplug",
        "server": broker.address,
        "group": "water",
        "edge_node": "edge",
        "paths": ["own"],
        **keys,
    }
    forward = "[forwards.up]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in forward.items())
    host.write_plant(
        sparkplug(broker, **keys)
        + tag("level", "own", type="i16")
        + forward
        + '[tags.own]\ntype = "i16"\ninitial = 9\n'
    )
    host.reload()
    host.api.wait_for_tag("level", value=9, quality="good")


def test_sparkplug_gives_every_type_by_alias_and_takes_commands(broker, keep, start_host):
    edge = keep(Edge(broker.port, {kind: (kind, value) for kind, (value, *_) in METRICS.items()}))
    tags = "".join(tag(kind, kind, type=own, writable=True) for kind, (_, own, _) in METRICS.items())
    host = start_host(sparkplug(broker, confirm_within="1s") + tags + tag("lost", "lost", type="i16"))
    for kind, (value, own, shown) in METRICS.items():
        host.api.wait_for_tag(kind, value=shown, quality="good")
        for written in [{"bool": False, "string": "x"}.get(own, 1), shown]:
            assert host.api.write(kind, written)["outcome"] == "done"
        assert edge.values[kind][1] == value
    assert host.api.tag("lost")["fault"] == "illegal-address"
    assert set(METRICS) <= {row["at"] for row in listing(host)}
    edge.obeys = False
    assert host.api.write("INT16", 3)["outcome"] == "unknown"
    edge.put("INT16", None, is_null=True)
    host.api.wait_for_tag("INT16", quality="bad")


def test_a_gap_or_a_bad_payload_asks_for_a_rebirth_and_only_the_right_death_counts(broker, keep, start_host):
    edge = keep(Edge(broker.port, {"level": ("INT16", 1)}, birth_number=6))
    host = start_host(sparkplug(broker) + LEVEL)
    host.api.wait_for_tag("level", value=1, quality="good")
    for value, spoil in [
        (2, lambda: setattr(edge, "seq", edge.seq + 1) or edge.send("NDATA", [])),
        (3, lambda: edge.publish(edge.topic("NDATA"), b"\xff\xff")),
    ]:
        edge.values["level"] = ("INT16", value)
        spoil()
        host.api.wait_for_tag("level", value=value, quality="good")
    births, past = edge.births, now() - 3_600_000
    edge.publish(edge.topic("NDEATH"), edge.death(5))
    edge.put("level", 77, is_historical=True, timestamp=past)
    for value in range(4, 304):
        edge.put("level", value)
    host.api.wait_for_tag("level", value=303, quality="good")
    assert edge.births == births
    wait_for(lambda: (past / 1000, 77, "good") in recorded(host.api, "level", **{"from": stamp(past / 1000 - 1)}))
    edge.close()
    host.api.wait_for_tag("level", value=303, quality="stale")


def test_an_edge_node_that_counts_on_before_it_dies_does_not_stay_good(broker, keep, start_host):
    edge = keep(Edge(broker.port, {"level": ("INT16", 1)}, birth_number=6))
    host = start_host(sparkplug(broker) + LEVEL)
    host.api.wait_for_tag("level", value=1, quality="good")
    edge.values["level"] = ("INT16", 2)
    edge.publish(edge.topic("NDEATH"), edge.death(7))
    host.api.wait_for_tag("level", value=2, quality="good")
    wait_for(lambda: "stale" in [quality for _, _, quality in recorded(host.api, "level")])


def test_a_device_behind_the_edge_node_dies_alone_and_the_host_tells_its_state(broker, keep, start_host):
    edge, states = keep(Edge(broker.port, {"level": ("INT16", 1)})), keep(Listener(broker.port, "spBv1.0/STATE/#"))
    edge.device_values = {"speed": ("INT16", 900)}
    pump = sparkplug(broker, "pump", edge_device="pump", host_id="scada") + tag("speed", "speed", "pump", type="i16")
    host = start_host(sparkplug(broker, host_id="scada") + LEVEL + pump)
    host.api.wait_for_tag("speed", value=900, quality="good")
    edge.send("DDEATH/pump", [])
    host.api.wait_for_tag("speed", quality="stale")
    assert host.api.tag("level")["quality"] == "good"
    host.kill()
    online, offline = wait_for(lambda: len(told := states.on("spBv1.0/STATE/scada")) == 2 and map(json.loads, told))
    assert online["online"] and offline == {**online, "online": False}

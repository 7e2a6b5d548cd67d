"""The OPC UA server, with asyncua as its client."""

import random
import socket
import time
from contextlib import ExitStack, suppress
from datetime import UTC, datetime

import pytest
from asyncua import ua
from asyncua.crypto import security_policies
from asyncua.sync import Client, ThreadLoop
from codes import turn_on_codes
from drawings import create, element
from history_client import HOUR, backfill, recorded
from host import PASSWORD, free_port, wait_for
from modbus_peer import tag
from protocols.opcua import VALUES
from protocols.process import Process, device, make_certificate

pytest_plugins = ["protocol_fixtures"]

LEVEL = """
[tags."tank/level"]
type = "f32"
unit = "m"
range = [0, 9]
initial = 1.0
writable = true
description = "Water level"
[alarms."tank/high"]
tag = "tank/level"
above = 5
priority = "high"
description = "The tank is full"
"""
TYPES = {own: (kind, value, shown) for kind, (value, own, shown) in VALUES.items()}


class Heard:
    def __init__(self):
        self.values, self.events = [], []

    def datachange_notification(self, node, value, data):
        self.values.append((value, data.monitored_item.Value.StatusCode.name))

    def event_notification(self, event):
        self.events.append(event)

    def status_change_notification(self, status):
        pass


@pytest.fixture
def serve(start_host):
    def serve(plant, anonymous="operator", more=""):
        port = free_port()
        node = f'opcua = "127.0.0.1:{port}"\n{more}\n' + (f'opcua_anonymous = "{anonymous}"' if anonymous else "")
        host = start_host(plant, node)
        host.opcua_port, host.node = port, node
        return host

    return serve


@pytest.fixture
def connect(tmp_path):
    """Gives connected clients. With a login, they are encrypted."""
    with ThreadLoop() as loop, ExitStack() as stack:

        def leave(client):
            with suppress(Exception):
                client.disconnect()

        def connect(host, login=None, policy=None):
            client = Client(f"opc.tcp://127.0.0.1:{host.opcua_port}", timeout=20, tloop=loop)
            stack.callback(leave, client)
            if login:
                client.set_user(login[0])
                client.set_password(login[1])
            if policy:
                files = [tmp_path / "client.pem", tmp_path / "client-key.pem"]
                client.application_uri = "urn:client"
                files = files if files[0].exists() else make_certificate(tmp_path, "client")
                client.set_security(getattr(security_policies, f"SecurityPolicy{policy}"), *map(str, files))
            client.connect()
            return client

        yield connect


def node(client, path):
    return client.get_node(ua.NodeId(path, client.get_namespace_index("urn:plantward:tags")))


def watch(client, path):
    heard = Heard()
    client.create_subscription(20, heard).subscribe_data_change(node(client, path), queuesize=100, sampling_interval=0)
    wait_for(lambda: heard.values)
    return heard.values


def watch_alarms(client):
    heard = Heard()
    subscription = client.create_subscription(20, heard)
    client.tloop.post(subscription.aio_obj.subscribe_alarms_and_conditions(evtypes=ua.ObjectIds.AlarmConditionType))
    return subscription, heard.events


def test_the_tree_has_units_ranges_and_states(serve, connect):
    pump = '[tags."tank/pump"]\ntype = "bool"\nstates = { false = "Off", true = "On" }\n'
    pump += '[tags."tank/mode"]\ntype = "i16"\nstates = { 0 = "Hand", 5 = "Auto" }\n'
    client = connect(
        serve(LEVEL + pump + "".join(f'[tags."many/t{n}"]\ntype = "bool"\n' for n in range(2500)), "viewer")
    )
    [top] = [child for child in client.nodes.objects.get_children() if child.read_browse_name().Name == "Tags"]
    assert [len(folder.get_children_descriptions()) for folder in top.get_children()] == [2500, 3]
    level = client.nodes.root.get_child(["0:Objects", "2:Tags", "2:tank", "2:level"])
    assert level == node(client, "tank/level") and level.get_parent().get_parent() == top
    unit, span = (level.get_child(name).read_value() for name in ("0:EngineeringUnits", "0:EURange"))
    assert (unit.DisplayName.Text, unit.UnitId, span.Low, span.High) == ("m", 5067858, 0, 9)
    assert (level.read_description().Text, level.read_type_definition()) == (
        "Water level",
        ua.NodeId(ua.ObjectIds.AnalogItemType),
    )
    assert ua.AccessLevel.CurrentWrite in level.get_access_level() - level.get_user_access_level()
    assert node(client, "tank/pump").get_child("0:TrueState").read_value().Text == "On"
    states = node(client, "tank/mode").get_child("0:EnumValues").read_value()
    assert [(state.Value, state.DisplayName.Text) for state in states] == [(0, "Hand"), (5, "Auto")]
    with pytest.raises(ua.uaerrors.BadNodeIdUnknown):
        node(client, "tank/nothing").read_value()


def test_every_type_is_written_as_a_journalled_command_and_read_back(serve, connect):
    host = serve(
        LEVEL
        + "".join(f'[tags.{own}]\ntype = "{own}"\nwritable = true\n' for own in TYPES)
        + '[tags.fixed]\ntype = "f64"\n'
    )
    client = connect(host)
    for own, (kind, value, shown) in TYPES.items():
        node(client, own).write_value(variant := ua.Variant(value, ua.VariantType[kind]))
        assert (host.api.tag(own)["value"], node(client, own).read_data_value().Value) == (shown, variant)
        assert node(client, own).read_data_type_as_variant_type() == variant.VariantType
        assert [event["user"] for event in host.api.json("journal", target=own)["events"]] == ["opcua-anonymous"]
    for path, value, error in [
        ("tank/level", 9.5, "OutOfRange"),
        ("i16", 40000, "OutOfRange"),
        ("i16", "1", "TypeMismatch"),
        ("fixed", 1.0, "NotWritable"),
    ]:
        with pytest.raises(getattr(ua.uaerrors, f"Bad{error}")):
            node(client, path).write_value(value)
    with pytest.raises(ua.UaStatusCodeError):
        node(client, "f64").write_value(float("nan"))


def test_subscribers_get_each_change_and_a_bad_status_while_the_device_is_away(serve, connect, keep):
    plc = keep(Process("protocols.opcua.Plc"))
    table = device("opcua", f"opc.tcp://127.0.0.1:{plc.port}", security="none", poll="20ms")
    host = serve(LEVEL + table + tag("flow", "ns=2;s=Level", type="i16", writable=True))
    host.api.wait_for_tag("flow", quality="good")
    client = connect(host)
    levels, flows = watch(client, "tank/level"), watch(client, "flow")
    for value in [2, 3] * 20:
        host.api.write("tank/level", value)
    host.api.command("force", "tank/level", 4)
    wait_for(lambda: levels == [(value, "Good") for value in [1] + [2, 3] * 20] + [(4, "GoodLocalOverride")])
    plc.put("Level", 42, "Uncertain")
    wait_for(lambda: flows[-1] == (42, "Uncertain"))
    node(client, "flow").write_value(7)
    assert plc.get("Level")[0] == 7
    plc.kill()
    wait_for(lambda: flows[-1] == (None, "BadNoCommunication"))
    with pytest.raises(ua.uaerrors.BadRequestNotAllowed):
        node(client, "flow").write_value(8)
    plc.start()
    wait_for(lambda: flows[-1] == (42, "Good"))


def test_it_follows_reloads_of_tags_and_of_its_own_settings(serve, connect):
    host = serve(LEVEL)
    client, heard = connect(host), Heard()
    levels = watch(client, "tank/level")
    client.create_subscription(20, heard).subscribe_events()
    host.write_plant('[tags.new]\ntype = "i16"\ninitial = 3\n', host.node)
    host.reload()
    assert node(client, "new").read_value() == 3
    wait_for(lambda: levels[-1] == (None, "BadNodeIdUnknown"))
    wait_for(lambda: ua.NodeId(ua.ObjectIds.BaseModelChangeEventType) in [event.EventType for event in heard.events])
    host.write_plant(LEVEL, host.node)
    host.reload()
    host.api.write("tank/level", 2)
    wait_for(lambda: levels[-1] == (2, "Good"))

    host.write_plant(LEVEL, host.node.replace("operator", "viewer"))
    host.reload()
    with pytest.raises(ua.uaerrors.BadUserAccessDenied):
        node(connect(host), "tank/level").write_value(3.0)
    host.write_plant(LEVEL)
    host.reload()
    with pytest.raises(ConnectionRefusedError):
        connect(host)


def test_by_default_it_takes_encryption_and_an_account(serve, connect):
    host = serve(LEVEL, anonymous=None)
    host.add_user("olga", "operator")
    offered = connect(host, ("olga", PASSWORD), "Basic256Sha256").get_endpoints()
    assert {endpoint.SecurityMode for endpoint in offered} == {ua.MessageSecurityMode.SignAndEncrypt}
    for login, policy in [
        (None, None),
        (("olga", PASSWORD), None),
        (None, "Basic256Sha256"),
        (("olga", "wrong"), "Basic256Sha256"),
    ]:
        with pytest.raises((ua.UaError, ConnectionError)):
            connect(host, login, policy)
    viewer = connect(host, ("plc", host.token("viewer", "plc")), "Aes128Sha256RsaOaep")
    for _ in range(3):
        with pytest.raises(ua.uaerrors.BadUserAccessDenied):
            node(viewer, "tank/level").write_value(3.0)
    olga = connect(host, ("olga", PASSWORD), "Aes256Sha256RsaPss")
    node(olga, "tank/level").write_value(2.0)
    events = host.api.json("journal", target="tank/level")["events"]
    assert [(event["kind"], event["user"]) for event in events] == [("denied", "plc"), ("command", "olga")]

    hers, theirs = watch(olga, "tank/level"), watch(viewer, "tank/level")
    assert host.api.delete("users/olga").is_success
    wait_for(lambda: hers[-1] == (None, "BadUserAccessDenied"))
    host.api.write("tank/level", 4)
    wait_for(lambda: theirs[-1] == (4, "Good"))
    with pytest.raises(ua.uaerrors.BadUserAccessDenied):
        node(olga, "tank/level").read_value()
    assert hers[-1][0] is None


def test_with_trusted_only_a_clients_certificate_must_be_in_the_list(serve, connect):
    host = serve(LEVEL, anonymous=None, more="opcua_trusted_only = true")
    login = ("plc", host.token("viewer")), "Basic256Sha256"
    with pytest.raises(ua.UaError):
        connect(host, *login)
    [peer] = host.api.json("certificates")["peers"]
    route = f"certificates/client/{peer['certificate']['thumbprint']}"
    host.api.put(route, json={"trusted": True})
    level = node(connect(host, *login), "tank/level")
    assert level.read_value() == 1
    host.api.put(route, json={"trusted": False})

    def is_cut_off():
        with suppress(Exception):
            return level.read_value() is None
        return True

    wait_for(is_cut_off)


def test_history_is_read_in_pages_and_in_both_directions(serve, connect):
    host = serve(LEVEL)
    start = int(time.time()) - 5 * HOUR
    backfill(host.api, "tank/level", [(start + n, n) for n in range(12_000)])
    level = node(connect(host), "tank/level")

    def read(first, last, count=0, bounds=False):
        times = [None if at is None else datetime.fromtimestamp(start + at, UTC) for at in (first, last)]
        return [value.Value.Value for value in level.read_raw_history(*times, count, bounds)]

    assert read(0, 11_000) == list(range(11_000))
    assert read(11_000, 10) == list(range(11_000, 10, -1))
    assert read(4.5, 7, bounds=True) == [4, 5, 6]
    assert read(None, 500, 3) == [500, 499, 498]
    assert read(-50, -10) == []


def test_alarms_are_events_that_are_acknowledged_and_refreshed(serve, connect):
    host = serve(LEVEL + "".join(f'[alarms."burst/a{n}"]\ntag = "tank/level"\nabove = 8\n' for n in range(40)))
    client = connect(host)
    _, events = watch_alarms(client)

    def acknowledge(event):
        method = ua.NodeId(ua.ObjectIds.AcknowledgeableConditionType_Acknowledge)
        client.get_node(event.NodeId).call_method(method, event.EventId, ua.LocalizedText("seen"))

    for value in (6, 1, 6):
        host.api.write("tank/level", value)
    first, _, second = wait_for(lambda: len(events) == 3 and events)
    assert [getattr(event, "ActiveState/Id") for event in events] == [True, False, True]
    assert (second.Message.Text, second.SourceName, second.Severity, second.Retain) == (
        "The tank is full",
        "tank/level",
        700,
        True,
    )
    with pytest.raises(ua.uaerrors.BadEventIdUnknown):
        acknowledge(first)
    acknowledge(second)
    assert host.api.json("alarms")["alarms"][0]["state"] == "acknowledged"
    wait_for(lambda: getattr(events[-1], "AckedState/Id") and events[-1].Comment.Text == "seen")
    with pytest.raises(ua.uaerrors.BadConditionBranchAlreadyAcked):
        acknowledge(second)

    host.api.write("tank/level", 9)
    wait_for(lambda: len(events) == 44)
    subscription, refreshed = watch_alarms(client)
    subscription_id = ua.Variant(subscription.aio_obj.subscription_id, ua.VariantType.UInt32)
    client.get_node(ua.ObjectIds.ConditionType).call_method(
        ua.NodeId(ua.ObjectIds.ConditionType_ConditionRefresh), subscription_id
    )
    wait_for(lambda: len({event.ConditionName for event in refreshed} - {None}) == 41)
    assert len(events) == 44


def test_nonsense_and_silence_on_the_port_disturb_no_client_and_a_restart_keeps_the_certificate(serve, connect):
    host = serve(LEVEL)
    levels, chance = watch(connect(host), "tank/level"), random.Random(4840)
    hello = b"HELF" + b"".join(n.to_bytes(4, "little") for n in (32, 0, 65536, 65536, 0, 0, 2**32 - 1))
    with socket.create_connection(("127.0.0.1", host.opcua_port)) as silent:
        for head in [
            b"",
            b"HELF\xff\xff\xff\x7f",
            b"HELF\0\0\0\0",
            hello + b"OPNF\x40\0\0\0",
            hello + b"MSGF\x40\0\0\0",
        ] * 20:
            with socket.create_connection(("127.0.0.1", host.opcua_port)) as noisy:
                noisy.sendall(head + chance.randbytes(200))
        host.api.write("tank/level", 2)
        wait_for(lambda: levels[-1] == (2, "Good"))
        silent.settimeout(20)
        assert silent.recv(100)[:3] in (b"", b"ERR")
    certificate = host.api.get("certificates/own").content
    host.kill()
    client = connect(host.start())
    assert (node(client, "tank/level").read_value(), client.get_endpoints()[0].ServerCertificate) == (2, certificate)


def test_a_plc_drives_a_screens_label_and_sees_its_button_without_flooding_the_journal(serve, connect):
    host = serve("")
    label = element("label", data={"type": "string", "writable": True, "max_age": "1s"})
    button = element("start", "button", data={"type": "bool", "writable": True})
    client = connect(host)
    create(host.api, "line", label, button)
    presses, text = watch(client, "line/start"), node(client, "line/label")
    for number in range(200):
        text.write_value(f"batch {number}")
    assert host.api.tag("line/label")["value"] == "batch 199"
    for action in ("press", "let-go"):
        assert host.api.command(action, "line/start", True if action == "press" else None)["outcome"] == "done"
    wait_for(lambda: [value for value, _ in presses] == [False, True, False])
    host.api.wait_for_tag("line/label", value="batch 199", quality="stale")
    assert 1 <= len(host.api.json("journal", target="line/label")["events"]) <= 3
    text.write_value("again")
    host.api.wait_for_tag("line/label", value="again", quality="good")


def test_items_with_a_filter_or_a_sampling_interval_end_at_the_present_value_with_its_own_time(serve, connect):
    host = serve(LEVEL)
    client, heard = connect(host), {interval: [] for interval in (-1, 0, 5000)}
    level = node(client, "tank/level")
    for interval, values in heard.items():
        handler = Heard()
        handler.datachange_notification = lambda _n, _v, data, values=values: values.append(data.monitored_item.Value)
        client.create_subscription(20, handler).subscribe_data_change(level, sampling_interval=interval)
    filtered = Heard()
    client.tloop.post(client.create_subscription(20, filtered).aio_obj.deadband_monitor(level.aio_obj, 30.0, 2))
    for value in (2, 3, 5):
        host.api.write("tank/level", value)
    wait_for(lambda: all(values and values[-1].Value.Value == 5 for values in heard.values()))
    [moment] = wait_for(lambda: [at for at, value, _ in recorded(host.api, "tank/level") if value == 5])
    written = datetime.fromtimestamp(moment, UTC)
    assert [values[-1].SourceTimestamp for values in heard.values()] == [None, written, written]
    host.api.command("force", "tank/level", 5)
    wait_for(lambda: filtered.values[-1] == (5, "GoodLocalOverride"))
    assert {value for value, _ in filtered.values} <= {1, 5}


def test_history_marks_the_time_that_the_host_was_down(serve, connect):
    host = serve(LEVEL)
    host.api.write("tank/level", 2)
    host.stop()
    host.start().api.write("tank/level", 3)
    level, times = (
        node(connect(host), "tank/level"),
        [datetime.fromtimestamp(time.time() + at, UTC) for at in (-99, 99)],
    )

    def read(*span):
        return [(value.Value.Value, value.StatusCode.name) for value in level.read_raw_history(*span, 0, False)]

    expected = [(1, "Good"), (2, "Good"), (None, "BadNoData"), (2, "Good"), (3, "Good")]
    wait_for(lambda: (3, "Good") in read(*times))
    assert read(*times) == expected == read(*reversed(times))[::-1]


def test_a_simulated_plant_is_not_served(make_host, connect):
    port = free_port()
    host = make_host(LEVEL, f'opcua = "127.0.0.1:{port}"\nopcua_anonymous = "operator"')
    host.opcua_port = port
    with pytest.raises(ConnectionRefusedError):
        connect(host.start("--simulate"))


def test_a_limit_to_folders_holds_and_an_account_with_codes_cannot_log_in(serve, connect):
    host = serve(LEVEL + '[tags.other]\ntype = "f32"\ninitial = 0\nwritable = true\n', anonymous=None)
    host.add_user("olga", "operator", "--within", "tank")
    client, one = connect(host, ("olga", PASSWORD), "Basic256Sha256"), ua.Variant(1.5, ua.VariantType.Float)
    node(client, "tank/level").write_value(one)
    with pytest.raises(ua.uaerrors.BadUserAccessDenied):
        node(client, "other").write_value(one)
    assert ua.AccessLevel.CurrentWrite not in node(client, "other").get_user_access_level()
    turn_on_codes(host, "olga")
    with pytest.raises(ua.uaerrors.BadUserAccessDenied):
        connect(host, ("olga", PASSWORD), "Basic256Sha256")

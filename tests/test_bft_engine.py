"""All of the engine behind the vote, several gateways, revisions, and a bft node as a root."""

from concurrent.futures import ThreadPoolExecutor

from bft import LEVEL, RUN, RUNNING, SETPOINT, TAGS, serve_a_while, writes
from drawings import create, element
from federation import Site, station
from host import plantward, wait_for

pytest_plugins = ["bft_fixtures"]

WORKS = f"""
[tags]
level = {{ device = "plc", at = "holding:{LEVEL}", type = "u16", scale = 0.1, unit = "m" }}
setpoint = {{ device = "plc", at = "holding:{SETPOINT}", type = "u16", scale = 0.1, writable = true }}
running = {{ device = "plc", at = "holding:{RUNNING}", type = "u16" }}
jog = {{ device = "plc", at = "holding:4", type = "u16", writable = true }}
volume = {{ formula = "[level] * 10" }}
spills = {{ type = "u16", writable = true, initial = 0 }}

[tags.run]
device = "plc"
at = "holding:{RUN}"
type = "u16"
writable = true
feedback = {{ tag = "running", within = "10s" }}
interlock = {{ tag = "level", below = 1 }}

[alarms.high]
tag = "volume"
above = 40
on_delay = "300ms"

[recipes.night]
set = {{ setpoint = 2.5, spills = 0 }}

[rules.spill]
when = "[level] > 9"
set = {{ spills = 1 }}
"""


def test_scaling_formulas_forces_interlocks_feedback_alarms_holds_and_automation_work(make_node, peer):
    node = make_node(WORKS).start()
    api = node.g.api
    api.wait_for_tag("level", quality="good")
    assert "Interlock" in api.write("run", 1)["reason"]
    peer.set("holding", LEVEL, [51])
    api.wait_for_tag("level", value=5.1)
    api.wait_for_tag("volume", value=51)
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(api.write, "run", 1, deadline="20s")
        wait_for(lambda: writes(peer) == [(RUN, 1)])
        peer.set("holding", RUNNING, [1])
        assert "running shows 1" in answer.result()["reason"]

    seen = node.g.wait_for_alarm("high")["occurrence"]
    assert api.command("force", "level", 1)["outcome"] == "done"
    api.wait_for_tag("volume", value=10)
    assert api.command("release", "level")["outcome"] == "done"
    wait_for(lambda: api.json("alarms/high")["occurrence"] > seen)
    assert "raised anew" in api.command("acknowledge", "high", occurrence=seen)["reason"]
    assert api.command("acknowledge", "high", occurrence=api.json("alarms/high")["occurrence"])["outcome"] == "done"

    peer.set("holding", LEVEL, [95])
    api.wait_for_tag("spills", value=1)
    applied = api.command("apply", "night", deadline="20s")
    assert [write["outcome"] for write in applied["writes"]] == ["done", "done"]
    assert api.command("press", "jog", 1, id="press", deadline="20s")["outcome"] == "done"
    wait_for(lambda: writes(peer) == [(RUN, 1), (SETPOINT, 25), (4, 1), (4, 0)])
    assert api.command("press", "jog", 1, id="press")["held"] is False

    node.g.wait_for_event("was not renewed", kind="command")
    commands = [(event["target"], event["user"]) for event in node.g.events(kind="command")]
    assert commands.count(("spills", "rule:spill")) == commands.count(("setpoint", "admin-script")) == 1
    assert [value for _, value, _ in api.json("history", tag="level")["samples"]][-4:] == [5.1, 1, 5.1, 9.5]


def test_devices_on_one_gateway_and_users_on_others(make_node, peer):
    node = make_node(desk="", field='devices = ["plc"]\ngrant = "viewer"', shift='grant = "operator"').start()
    serve_a_while(node, peer, [1])
    assert peer.connections == 1
    assert "grants the users of field the role viewer" in node.field.api.write("setpoint", 5)["reason"]
    assert "grants the users of shift the role operator" in node.shift.api.command("force", "level", 5)["reason"]
    # A client that turns to another gateway with the same id.
    assert node.desk.api.write("setpoint", 7, id="once")["outcome"] == "done"
    node.shift.wait_for_event("plc confirmed 7", kind="command")
    assert node.shift.api.write("setpoint", 7, id="once")["outcome"] == "done"
    assert writes(peer) == [(SETPOINT, 101), (SETPOINT, 7)]
    assert node.desk.api.json("devices")["devices"][0]["state"] == "online"

    node.shift.stop()
    peer.set("holding", LEVEL, [600])
    node.desk.wait_for_alarm("high")
    node.shift.start().wait_for_alarm("high")
    node.field.kill()
    node.desk.api.wait_for_tag("level", quality="stale")
    node.desk.wait_for_alarm("system/main/gateway/field")
    assert "gateway of plc is silent" in node.desk.api.write("setpoint", 8)["reason"]
    node.r1.kill()
    node.desk.wait_for_alarm("system/main/replica/r1")
    assert node.desk.api.command("acknowledge", "/")["outcome"] == "done"
    assert "unacknowledged" not in node.desk.alarms().values()
    node.shift.wait_for_alarm("high", "acknowledged")


def test_a_revision_is_in_force_everywhere_once_three_of_four_replicas_have_loaded_it(make_node, peer):
    node = make_node().start()
    api = node.g.api
    assert api.write("note", 7)["outcome"] == "done"
    node.tables = node.tables.replace("note = {", 'memo = { was = "note",')
    for replica in node.replicas[:3]:
        (replica.file.parent / "more").mkdir()
        (replica.file.parent / "more/a.toml").write_text('[tags.twice]\nformula = "[level] * 2"\n')
        replica.file.write_text('include = ["more/*.toml"]\n' + node.text())
    for replica in node.replicas[:2]:
        replica.reload()
    wait_for(lambda: len({replica["loaded"] for replica in node.g.replicas().values()}) == 2)
    serve_a_while(node, peer, [1])
    assert api.get("tags/twice").status_code == 404

    # The gateway and the fourth replica fetch the files.
    node.r3.reload()
    wait_for(lambda: api.get("tags/twice").status_code == 200)
    api.wait_for_tag("twice", value=2, quality="good")
    assert api.tag("memo")["value"] == 7
    node.r1.kill()
    serve_a_while(node, peer, [2])
    node.g.wait_for_replica("r4", agreement="agrees")
    assert "in force once the replicas have loaded it" in api.post("reload").json()["text"]
    assert api.json("plant")["browser_edits"] is False
    assert peer.connections == 1


def test_a_screens_data_tag_is_the_replicas_and_shows_on_another_gateway(make_node):
    node = make_node(desk="", shift="").start()
    create(node.desk.api, "overview", element("mode", data={"type": "u16", "writable": True, "initial": 3}))
    [path] = [tag["path"] for tag in node.desk.api.json("tags")["tags"] if tag["path"].endswith("mode")]
    assert node.desk.api.write(path, 4)["outcome"] == "done"
    wait_for(lambda: node.shift.api.get(f"tags/{path}").json().get("value") == 4)


def test_a_bft_node_is_the_root_of_a_federation(make_node, peer, tmp_path):
    north = Site(tmp_path, "north")
    child = f'[nodes.north]\nparent = "main"\nweb = "127.0.0.1:{north.port}"\nkey = "{north.keys[0]}"\n'
    child += 'grants = { main = "operator" }\nsees = ["main"]\n'
    node = make_node(TAGS.replace("note = {", 'note = { node = "main",') + child + station("north"))
    node.tables = node.tables.replace("[devices.plc]", '[devices.plc]\nnode = "main"')
    node.node += '\ngrants = { north = "operator" }'
    north.file.write_text(node.text())
    try:
        node.start(r2="lie")
        north.start()
        api = node.g.api
        api.wait_for_tag("north/level", value=1, quality="good")
        assert api.write("north/level", 2000)["outcome"] == "done"
        node.g.wait_for_alarm("north/high")
        peer.set("holding", LEVEL, [600])
        north.api.wait_for_tag("level", value=600, quality="good")
        node.g.wait_for_alarm("high")
        assert api.command("acknowledge", "/")["outcome"] == "done"
        assert north.alarms()["north/high"] == node.g.alarms()["high"] == "acknowledged"
        assert north.api.write("setpoint", 5)["outcome"] == "done"
        assert writes(peer) == [(SETPOINT, 5)]
    finally:
        north.close()


def test_mistakes_in_a_bft_node_are_named_with_their_cures(make_node):
    node = make_node(desk='devices = ["plc"]', field="")
    text, file = node.text(), node.r1.file
    as_replica = f'role = "replica"\nlink = "{node.r4.link}"'
    for old, new, words in [
        (as_replica, 'role = "gateway"', "the bft node has 3 replicas"),
        (as_replica, as_replica.replace("replica", "backup"), "a bft node has no backup"),
        (as_replica, f'{as_replica}\nweb = "127.0.0.1:1"', "web is not for a replica"),
        (node.r4.keys[0], node.field.keys[0], "the hosts r4 and field have the same key"),
        (f"'{node.r4.keys[0]}'", f"'{node.r4.keys[0]}', '{'ab' * 32}'", "a replica has one key"),
        (node.r4.link, node.r3.link, "the hosts r3 and r4 have the same link"),
        ('["plc"]', '["pcl"]', 'did you mean "plc"'),
        ("[devices.plc]", '[devices.two]\ndriver = "s7"\naddress = "a:1"\n[devices.plc]', '"two" has no gateway'),
        ("patience", "takeover", "takeover is for a pair"),
    ]:
        file.write_text(text.replace(old, new))
        checked = plantward("check", file)
        assert checked.returncode == 1 and words in checked.stderr, checked.stderr
    file.write_text(text)
    assert "Choose a host with --host: r1, r2, r3, r4, desk, field" in plantward("run", file).stderr
    assert "Check --data" in plantward("run", file, "--host", "r2", "--data", node.r1.data).stderr

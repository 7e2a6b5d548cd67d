"""A tree of three levels, each of them a pair with a witness."""

from history_client import recorded
from host import wait_for
from pair import TAKEOVER, Pair
from pair_network import DistantMember, Station

pytest_plugins = ["pair_network"]

TAG = "north/setpoint"


def names(node):
    return [f"{node}-{host}" for host in "abw"]


def start_tree(network):
    centre, region = (
        Pair([network.add(DistantMember, name) for name in names(node)], keys=f"{TAKEOVER}\n{keys}", node=node)
        for node, keys in [("centre", ""), ("region", 'parent = "centre"')]
    )
    keys = 'parent = "region"\ngrants = { centre = "operator" }'
    north = Station(network, "witness", "north", names("north"), keys, folder="north/")
    pairs = centre, region, north
    text = "\n".join([*(pair.table() for pair in pairs), north.tables])
    for member in (member for pair in pairs for member in pair.members):
        member.file.write_text(text)
        member.start()
    return [pair.settle() for pair in pairs]


def test_values_commands_and_history_go_on_when_each_level_loses_its_active_host(network):
    pairs = centre, _, north = start_tree(network)
    active = {pair: pair.a for pair in pairs}
    values = []

    def command_at(pair):
        values.append(north.command(active[pair], writer=active[north]))
        active[pair].api.wait_for_tag(TAG, value=values[-1], quality="good")

    def check_root():
        """The step shows that what the root has is live."""
        root, leaf = active[centre], active[north]
        step = leaf.api.wait_for_tag("north/step", quality="good")["value"]
        wait_for(lambda: (tag := root.api.tag("north/step"))["quality"] == "good" and tag["value"] > step)
        command_at(centre)
        wait_for(lambda: (copy := recorded(root.api, TAG)) == recorded(leaf.api, TAG) and copy[-1][1] == values[-1])

    wait_for(lambda: centre.a.api.json("status")["nodes_lost"] == 0)
    check_root()
    for pair in pairs:
        pair.a.kill()
        if pair is not north:
            command_at(north)
        active[pair] = pair.b.wait_until("active")
        check_root()
        centre.b.wait_for_alarm(pair.alarm("failover"))

    # The leaf's new host begins by recording what the tag shows, as after any start.
    *before, repeated, last = values
    assert [value for _, value, _ in recorded(centre.b.api, TAG)] == [0, *before, repeated, repeated, last]
    steps = recorded(centre.b.api, "north/step")
    assert steps == recorded(north.b.api, "north/step")[: len(steps)]
    north.check_writes(north.a, north.b)

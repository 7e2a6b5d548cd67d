"""A group on a real cable, and under a parent node."""

from federation import OPERATOR, TWO
from host import wait_for
from lab import reasons
from namespaces import DistantSite, Namespace

pytest_plugins = ["lab_fixtures", "federation_fixtures"]


def test_satellites_on_another_machine_are_found_and_go_safe_when_the_cable_is_cut(lab):
    hall = Namespace(lab.namespace)
    lab.callback(hall.close)
    lab.namespace.run(f"ip link add cable type veth peer name cable netns {hall.pid}")
    for number, namespace in enumerate((lab.namespace, hall), 1):
        namespace.run(f"ip address add 10.78.0.{number}/24 dev cable; ip link set cable up")
    # The Python package takes no interface whose carrier the kernel has yet to notice.
    hall.run("timeout 20 sh -c 'until ip link show cable | grep -q \"state UP\"; do sleep 0.02; done'")
    lab.add("Supply.near", interface="10.78.0.1")
    lab.add("Supply.far", interface="10.78.0.2", namespace=hall)
    lab.add("Mariner.far", interface="cable", namespace=hall)
    lab.start_host('interface = "10.78.0.1"', Supply_far="essential", Supply_near="essential", Mariner_far="optional")
    lab.launch()
    lab.do("start", "r")
    hall.run("nft 'table inet cut { chain input { type filter hook input priority 0; iifname cable drop; }; }'")
    lab.namespace.run(
        "nft 'table inet cut { chain input { type filter hook input priority 0; iifname cable drop; }; }'"
    )
    lab.await_states(Supply_far="DEAD", Supply_near="SAFE")
    assert "Supply.far" in reasons(lab.run("r"))
    for namespace in (lab.namespace, hall):
        namespace.run("nft delete table inet cut")
    lab.await_states(Supply_far="SAFE")


def test_a_satellite_waits_by_itself_for_the_one_that_its_conditions_name(lab):
    lab.add("Supply.first", "Supply.second")
    lab.start_host(
        'timeout = "1s"\nsatellites."Supply.second".config._conditions.require_launching_after = "Supply.first"'
    )
    lab.do("initialize")
    assert "has not reached ORBIT within 1" in lab.api.command("launch", "lab/Supply.second")["reason"]
    assert lab.states() == {"Supply.first": "INIT", "Supply.second": "launching"}
    lab.do("launch")
    lab.await_states(Supply_first="ORBIT", Supply_second="ORBIT")


def test_a_parent_commands_its_childs_group_and_sees_its_state(lab, make_federation):
    plant = centre, north = make_federation(TWO, make_site=lambda *place: DistantSite(*place, lab.namespace))
    plant.more, plant.tables = {"north": f"{north.plug_into(centre, 1)}\n{OPERATOR}"}, '[groups.lab]\nnode = "north"'
    lab.add("Supply.bias", namespace=north.namespace)
    plant.start().wait_until_online()
    centre.api.wait_for_tag("lab/state", value="NEW")
    assert centre.api.command("initialize", "lab")["outcome"] == "done"
    centre.api.wait_for_tag("lab/state", value="INIT")
    wait_for(lambda: north.api.get("tags/lab/Supply.bias/voltage").status_code == 200)
    assert centre.api.command("launch", "lab/Supply.bias")["outcome"] == "done"
    assert centre.alarms() == {}

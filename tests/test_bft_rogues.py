"""One replica of four misbehaves with its real key. Leaders take turns, so it is also the leader."""

import pytest
from bft import serve_a_while
from host import wait_for

pytest_plugins = ["bft_fixtures"]


@pytest.mark.parametrize(
    ("deed", "agreement", "evidence"),
    [
        ("silence", "silent", None),
        ("lie", "disagrees", "it would show"),
        ("forge", "disagrees", "it would write 666 to"),
        ("replay", "disagrees", "replays batch"),
        ("skew", "behind", None),
    ],
)
def test_service_stays_right_and_the_rogue_alone_is_named(make_node, peer, deed, agreement, evidence):
    node = make_node().start(r2=deed)
    serve_a_while(node, peer)
    node.g.wait_for_replica("r2", agreement=agreement)
    alarm = node.g.wait_for_alarm("system/main/replica/r2")
    assert node.g.named_replicas() == {"r2"}
    if evidence:
        assert evidence in alarm["detail"]
        node.g.wait_for_event(evidence, kind="replica", target="r2")
    assert [event["user"] for event in node.g.events(kind="command")] == ["admin-script"] * 6


@pytest.mark.parametrize("deed", ["dawdle", "censor"])
def test_a_leader_that_only_delays_inputs_costs_time_and_nothing_else(make_node, peer, deed):
    node = make_node().start(r2=deed)
    serve_a_while(node, peer)
    assert node.g.named_replicas() <= {"r2"}


def test_a_leader_that_proposes_different_blocks_is_accused_by_the_one_that_it_deceived(make_node, peer):
    node = make_node().start(r2="equivocate")
    serve_a_while(node, peer)
    # The first accusation may come before the gateway follows. The next one counts after 30 s.
    wait_for(lambda: "r1 says that r2" in str(node.g.events(kind="replica")), timeout=90)
    node.g.wait_for_alarm("system/main/dispute")
    node.g.wait_until_caught_up("r1")
    assert node.g.named_replicas() <= {"r2"}


def test_a_wiped_replica_refuses_a_false_checkpoint_and_takes_the_true_one(make_node, peer):
    node = make_node(replicas=5).start(r1="counterfeit")
    assert node.g.api.write("note", 7)["outcome"] == "done"
    node.r5.kill()
    node.r5.wipe()
    # Each revision makes a checkpoint, and after the third the first blocks are gone.
    for edition in range(2):
        node.tables += f'\n[tags.extra{edition}]\ntype = "bool"\n'
        node.write(node.r1)
        node.r1.kill()
        node.r1.start("counterfeit")
        node.reload(*node.replicas[1:4])
        wait_for(lambda edition=edition: node.g.api.get(f"tags/extra{edition}").status_code == 200, 40)
    node.r5.start()
    node.g.wait_for_event("r5 says that r1 served", kind="replica")
    node.g.wait_until_caught_up("r5")
    assert "Took the checkpoint" in node.r5.log()
    node.r2.kill()
    serve_a_while(node, peer, range(1, 3))
    node.g.wait_for_replica("r5", agreement="agrees")


def test_seven_replicas_survive_two_that_tell_the_same_lie(make_node, peer):
    node = make_node(replicas=7, node='patience = "1200ms"').start(r2="lie", r3="lie")
    serve_a_while(node, peer, range(1, 4))
    wait_for(lambda: node.g.named_replicas() == {"r2", "r3"})
    node.r2.kill()
    node.r3.kill()
    serve_a_while(node, peer, range(4, 6))

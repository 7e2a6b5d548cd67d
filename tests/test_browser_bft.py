"""The page of the replicas, and an operator's screen when the quorum goes."""

import os
import signal
from types import SimpleNamespace

from bft import PATIENCE
from browser import PHONE
from example import running_example
from playwright.sync_api import expect

pytest_plugins = ["browser_fixtures", "bft_fixtures"]


def card(ui, name):
    return ui.page.get_by_role("region", name=name, exact=True)


def test_a_liar_is_named_on_a_phone_and_its_evidence_is_one_tap_away(make_node, open_ui):
    node = make_node().start(r2="lie")
    ui = open_ui(node.g, "viewer", screen=PHONE)
    ui.go_to("Replicas")
    expect(card(ui, "Replica r2")).to_contain_text("disagrees")
    expect(card(ui, "Replica r1")).to_contain_text("the one in force")
    expect(card(ui, "Quorum")).to_contain_text("Sound replicas: 3 of 4")
    ui.expect_fit(ui.link("Evidence in the journal"))
    ui.link("Evidence in the journal").click()
    ui.expect_fit(ui.table_row("differ from those that 2 replicas signed"))


def test_the_example_starts_with_one_command_and_says_when_it_has_no_quorum(open_ui, tmp_path):
    with running_example("bft", tmp_path, 6, PATIENCE) as (r1, r2, _, _, gateway, login):
        ui = open_ui(SimpleNamespace(url=gateway[1]), path="/screens/station")
        ui.log_in("demo", login[-1])
        expect(ui.element("run").get_by_role("switch")).to_be_checked()
        for replica in (r1, r2):
            os.kill(int(replica[-1]), signal.SIGSTOP)
        banner = ui.page.get_by_role("alert").filter(has_text="no quorum, so values are stale")
        expect(banner).to_be_visible()
        ui.go_to("Replicas")
        expect(card(ui, "Replica r2")).to_contain_text("silent")
        os.kill(int(r2[-1]), signal.SIGCONT)
        expect(card(ui, "Quorum")).to_contain_text("none to spare")
        expect(banner).to_be_hidden()
        ui.page.goto("about:blank")

"""The page of nodes, and the other pages on another node's tags."""

import re
from types import SimpleNamespace

import pytest
from browser import DESKTOP, NO_CONNECTION, PHONE, tag_page
from example import running_example
from federation import OPERATOR, THREE, TWO
from playwright.sync_api import expect

pytest_plugins = ["browser_fixtures", "federation_fixtures"]


def row(ui, node):
    return ui.page.locator(f"[data-node={node}]")


@pytest.mark.parametrize("screen", [DESKTOP, PHONE])
def test_the_page_shows_the_tree_with_each_difference_and_a_loss(federate, open_ui, screen):
    plant = centre, region, north = federate(THREE, north=OPERATOR)
    plant.tables = '[tags.new]\nnode = "north"\ntype = "i16"\n'
    plant.reload(north)
    ui = open_ui(centre, "viewer", screen=screen)
    ui.go_to("Nodes")
    expect(ui.page.locator("[data-node] th")).to_have_text(["centre", "region", "north"])
    expect(row(ui, "centre")).to_contain_text(re.compile("this node.*viewer"))
    expect(row(ui, "north")).to_contain_text(re.compile(r"online.*1 of its tags is missing.*differs.*\d ms.*operator"))
    expect(row(ui, "region")).not_to_contain_text("differs")
    region.kill()
    expect(row(ui, "region")).to_contain_text("link lost")
    expect(row(ui, "north")).to_contain_text(re.compile("unreachable.*between centre and region.*all since"))
    expect(ui.header).to_contain_text("2 nodes lost")
    ui.expect_fit(row(ui, "north"))


def test_an_operator_writes_a_remote_tag_until_its_station_takes_local_control(federate, open_ui):
    centre, north = federate(TWO, north=OPERATOR)
    above, below = open_ui(centre, "operator", tag_page("north/level")), open_ui(north, "operator", "/nodes")
    above.propose("2000")
    above.confirm()
    expect(above.value).to_contain_text(re.compile("2,?000"))
    expect(above.alarm_banner).to_contain_text("north/high")

    below.button("Take local control…").click()
    below.submit("Take control")
    for ui in (above, below):
        expect(ui.header).to_contain_text("north under local control")
    above.propose("3")
    above.dialog.get_by_role("button", name="Confirm").click()
    expect(above.dialog).to_contain_text("operator has taken local control of north")
    above.button("Close").click()
    below.button("Return control…").click()
    below.submit("Return control")
    expect(above.header).not_to_contain_text("local control")

    above.go_to("Journal")
    expect(above.table_row("take-control")).to_contain_text("north")
    above.visit(tag_page("north/level"))
    below.allow(NO_CONNECTION)
    north.kill()
    expect(above.value).to_contain_text("stale")


def test_a_node_without_links_has_no_such_page_in_its_menu(alarm_host, open_ui):
    ui = open_ui(alarm_host, "viewer", "/nodes")
    expect(ui.page.get_by_text("This node works alone")).to_be_visible()
    expect(ui.link("Nodes")).to_have_count(0)


def test_the_example_starts_with_one_command_and_its_centre_steers_a_stations_screen(open_ui, tmp_path):
    with running_example("river", tmp_path, 7) as printed:
        ui = open_ui(SimpleNamespace(url=printed[0][1]), path="/nodes")
        ui.log_in("demo", printed[6][-1])
        expect(ui.table_row("online")).to_have_count(5)
        ui.visit("/screens/weir")
        expect(ui.page.get_by_text("Drawn at weir")).to_be_visible()
        ui.element("run").get_by_role("switch").click()
        ui.dialog.get_by_role("button", name="Confirm").click()
        expect(ui.element("run").get_by_role("switch")).not_to_be_checked()
        ui.visit("/journal?kind=command")
        expect(ui.table_row("demo@centre")).to_contain_text("weir/pump")
        ui.page.goto("about:blank")
    assert ["Stopped." in log.read_text() for log in (tmp_path / "data").glob("*.log")] == [True] * 6

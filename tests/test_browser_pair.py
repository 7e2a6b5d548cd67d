"""An operator's screen through a failover, and the page of the pair."""

from types import SimpleNamespace

from browser import NO_CONNECTION, PHONE
from drawings import column, create, element
from example import running_example
from pair import PLANT, TAKEOVER
from playwright.sync_api import expect
from scripted_device import TAGS

pytest_plugins = ["browser_fixtures", "pair_fixtures"]


def allow_moves(ui, *hosts):
    ui.other_hosts += hosts
    ui.allow(f"{NO_CONNECTION}|status of 503 .*/healthz/active$")
    return ui


def test_an_operators_screen_carries_on_at_the_other_host_and_is_still_logged_in(make_pair, scripted, open_ui):
    pair = make_pair(scripted.table() + TAGS.split("[tags.note]")[0] + PLANT).start()
    controls = column(element("level", tag="level"), element("setpoint", "number-field", tag="setpoint"))
    create(pair.a.api, "overview", *controls)
    scripted.registers[0] = 41
    ui = allow_moves(open_ui(pair.a, "operator", "/screens/overview"), pair.b)
    expect(ui.element("level")).to_contain_text("41")
    ui.wait_for(lambda: [request for request in ui.sent("login/pass") if request.response()])
    # As on another machine, whose cookies the first host's never reach.
    ui.page.context.route(
        f"{pair.b.url}/screens/overview", lambda route: (ui.page.context.clear_cookies(), route.continue_())
    )

    pair.a.freeze()
    scripted.registers[0] = 42
    expect(ui.page).to_have_url(f"{pair.b.url}/screens/overview")
    expect(ui.element("level")).to_contain_text("42")
    expect(ui.page.get_by_text("This page has moved to host b.")).to_be_visible()
    expect(ui.alarm_banner).to_contain_text("system/main/")
    ui.element("setpoint").get_by_role("textbox").fill("7")
    ui.page.keyboard.press("Enter")
    ui.dialog.get_by_role("button", name="Confirm").click()
    ui.wait_for(lambda: scripted.writes == [(1, 7)])


def test_an_admin_promotes_a_host_that_waits_on_a_phone(make_pair, open_ui):
    pair = make_pair()
    pair.write()
    pair.b.start()
    ui = allow_moves(open_ui(pair.b, "admin", screen=PHONE), pair.a)
    ui.link("See the pair").click()
    expect(ui.page.get_by_role("region", name="Host a")).to_contain_text("nothing listens there")
    ui.expect_fit(ui.button("Let this host act alone…"))
    ui.button("Let this host act alone…").click()
    expect(ui.dialog).to_contain_text("Make sure that a is off")
    ui.dialog.get_by_role("checkbox").check()
    ui.submit("Act alone")
    expect(ui.link("This page is on host b: active")).to_be_visible()
    assert pair.b.wait_for_event("may act alone", kind="pair")[0]["user"] == "admin"


def test_the_example_starts_with_one_command_and_switches_over_by_its_button(open_ui, tmp_path):
    with running_example("pair", tmp_path, 4, TAKEOVER) as (a, b, _, login):
        ui = allow_moves(open_ui(SimpleNamespace(url=a[1]), path="/pair"), SimpleNamespace(url=b[1]))
        ui.log_in("demo", login[-1])
        expect(ui.page.get_by_role("region", name="Host b")).to_contain_text("It passes requests on")
        ui.button("Switch over…").click()
        ui.submit("Switch over")
        expect(ui.page.get_by_role("region", name="Host b")).to_contain_text("It steers the plant.")
        expect(ui.page.get_by_role("region", name="Host a")).to_contain_text("It passes requests on")
        ui.visit("/screens/station")
        expect(ui.element("run").get_by_role("switch")).to_be_checked()
        ui.page.goto("about:blank")

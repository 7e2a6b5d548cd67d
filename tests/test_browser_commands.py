"""Commands from the browser: confirmed first, sent once, and with an outcome that cannot be mistaken."""

import re
import signal

from browser import LEVEL, NO_CONNECTION, SETPOINT, TAGS, tag_page
from playwright.sync_api import expect

pytest_plugins = ["browser_fixtures"]


def test_a_setpoint_reaches_the_device_only_after_its_confirmation(open_ui, tank_host, tank_plc):
    ui = open_ui(tank_host, "operator")
    ui.row("tank/setpoint").click()
    ui.propose("13")
    ui.button("Cancel").click()
    ui.propose("42,5")
    expect(ui.dialog).to_contain_text(re.compile(r"From\s*0\.0 m.*To\s*42\.5 m"))
    ui.page.get_by_label("Comment").fill("for the night")
    assert ui.sent("commands") == []

    ui.confirm()
    assert tank_plc.get("holding", SETPOINT) == [425]
    assert len(tank_plc.write_functions()) == 1
    expect(ui.value).to_contain_text("42.5 m")
    expect(ui.page.get_by_role("region", name="Recent commands")).to_contain_text("for the night")
    ui.link("All in the journal").click()
    expect(ui.table_row("for the night")).to_contain_text(re.compile(r"operator\s*done\s*write 0 → 42\.5"))


def test_a_double_click_sends_one_command_and_leaves_its_outcome_in_view(open_ui, tank_host, tank_plc):
    ui = open_ui(tank_host, "operator", tag_page("pump/run"))
    ui.button("Write “running”…").click()
    ui.button("Confirm write").dblclick()
    ui.expect_outcome("Done")
    assert tank_plc.get("coil", 0) == [True]
    assert (len(ui.sent("commands")), len(tank_plc.write_functions())) == (1, 1)


def test_checking_again_after_a_lost_answer_does_not_write_again(open_ui, tank_host, tank_plc):
    ui = open_ui(tank_host, "operator", tag_page("tank/setpoint"))
    ui.allow(NO_CONNECTION)

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    ui.page.route("**/commands", lose_the_answer, times=1)
    ui.propose("5")
    ui.button("Confirm write").click()
    ui.expect_outcome("Outcome unknown")
    assert tank_plc.get("holding", SETPOINT) == [50]

    ui.button("Check again").click()
    ui.expect_outcome("Done")
    first, second = ui.sent("commands")
    assert first.post_data == second.post_data
    assert len(tank_plc.write_functions()) == 1


def test_a_server_that_freezes_under_a_command_makes_it_unknown(open_ui, tank_host, tank_plc):
    ui = open_ui(tank_host, "operator", tag_page("tank/setpoint"))
    ui.allow(NO_CONNECTION)

    def freeze_the_host(route):
        tank_host.process.send_signal(signal.SIGSTOP)
        route.continue_()

    ui.page.route("**/commands", freeze_the_host, times=1)
    ui.propose("5")
    ui.button("Confirm write").click()
    ui.expect_outcome("Outcome unknown")
    expect(ui.button("Check again")).to_be_disabled()

    tank_host.process.send_signal(signal.SIGCONT)
    ui.button("Check again").click()
    # A host that has just woken may find its device stale.
    outcome = ui.dialog.get_by_role("alert").locator("strong").filter(has_text=re.compile("Done|Refused"))
    writes = {"Done": 1, "Refused": 0}[outcome.text_content()]
    assert len(tank_plc.write_functions()) == writes


def test_a_command_to_a_lost_device_is_refused_and_what_was_typed_stays(open_ui, tank_host, tank_plc):
    ui = open_ui(tank_host, "operator", tag_page("tank/setpoint"))
    expect(ui.value).to_contain_text("good")
    tank_plc.stop()
    expect(ui.value).to_contain_text("stale")
    ui.propose("5")
    ui.confirm("Refused")
    expect(ui.page.get_by_label("New value")).to_have_value("5")


def with_feedback(plc, within):
    feedback = f'feedback = {{ tag = "tank/level", within = "{within}" }}'
    return f"{plc.device()}{TAGS}{feedback}\n"


def test_missing_feedback_is_an_unknown_outcome(open_ui, start_host, tank_plc):
    ui = open_ui(start_host(with_feedback(tank_plc, "500ms")), "operator", tag_page("tank/setpoint"))
    ui.propose("5")
    ui.button("Confirm write").click()
    ui.expect_outcome("Outcome unknown")
    expect(ui.dialog.get_by_role("alert")).to_contain_text("tank/level")
    expect(ui.button("Check again")).to_be_hidden()


def test_a_slow_command_does_not_keep_the_operator_from_the_next(open_ui, start_host, tank_plc):
    ui = open_ui(start_host(with_feedback(tank_plc, "5m")), "operator", tag_page("tank/setpoint"))
    ui.propose("5")
    ui.button("Confirm write").click()
    ui.button("Stop waiting").click()
    ui.row("pump/run").click()
    ui.button("Write “running”…").click()
    ui.confirm()

    ui.row("tank/setpoint").click()
    tank_plc.set("holding", LEVEL, [50])
    expect(ui.page.get_by_role("region", name="Recent commands")).to_contain_text("done")


def test_a_doubtful_number_is_refused_with_the_reason_and_stays_typed(open_ui, tank_host):
    ui = open_ui(tank_host, "operator", tag_page("tank/setpoint"))
    for typed, reason in [("1,000", "could mean 1000 or 1"), ("101", "outside the range 0 to 100 m"), ("x", "number")]:
        ui.propose(typed)
        expect(ui.page.get_by_role("alert")).to_contain_text(reason)
        expect(ui.page.get_by_label("New value")).to_have_value(typed)
        expect(ui.dialog).to_be_hidden()


def test_a_parameter_gets_its_initial_value_back(open_ui, tank_host):
    tank_host.api.write("shift/target", 9.5)
    ui = open_ui(tank_host, "operator", tag_page("shift/target"))
    ui.button("Restore…").click()
    expect(ui.dialog).to_contain_text(re.compile(r"From\s*9\.5.*To\s*7"))
    ui.confirm()
    assert tank_host.api.tag("shift/target")["value"] == 7


def test_a_force_shows_wherever_its_value_does_until_it_is_released(open_ui, tank_host, tank_plc):
    ui = open_ui(tank_host, "engineer", tag_page("tank/setpoint"))
    watching = open_ui(tank_host, "viewer")
    ui.button("Force a value").click()
    expect(ui.page.get_by_label("Value to force")).to_be_focused()
    ui.page.keyboard.type("9")
    ui.button("Force…").click()
    ui.confirm()

    expect(ui.value).to_contain_text(re.compile(r"9\.0 m\s*forced"))
    expect(ui.page.get_by_text("Forced by engineer")).to_contain_text("0.0 m")
    expect(ui.trend).to_contain_text("Forced")
    expect(watching.row("tank/setpoint")).to_contain_text(re.compile(r"9\.0 m\s*forced"))
    expect(watching.row("tank")).to_contain_text("1 forced")
    watching.link("1 tag forced").click()
    expect(watching.tree.get_by_role("treeitem")).to_have_count(1)

    ui.button("Release…").click()
    expect(ui.dialog).to_contain_text(re.compile(r"From\s*9\.0 m\s*forced\s*To\s*0"))
    ui.confirm()
    expect(ui.value).to_contain_text(re.compile(r"0\.0 m\s*good"))
    expect(watching.tree.get_by_role("treeitem")).to_have_count(0)
    expect(watching.header).not_to_contain_text("forced")
    assert tank_plc.write_functions() == []


def test_each_role_is_offered_only_its_own_commands(open_ui, tank_host):
    viewer = open_ui(tank_host, "viewer", tag_page("tank/setpoint"))
    expect(viewer.page.get_by_text("needs the role operator")).to_be_visible()
    expect(viewer.button("Write…")).to_be_hidden()

    operator = open_ui(tank_host, "operator", tag_page("tank/setpoint"))
    expect(operator.button("Write…")).to_be_enabled()
    expect(operator.button("Force a value")).to_be_hidden()
    expect(operator.link("Accounts")).to_be_hidden()


def test_a_read_only_host_says_so_and_offers_no_write(open_ui, start_host, tank_plc):
    host = start_host(tank_plc.device() + TAGS, flags=["--read-only"])
    ui = open_ui(host, "operator", tag_page("tank/setpoint"))
    expect(ui.header).to_contain_text("Read-only")
    expect(ui.value).to_contain_text("good")
    expect(ui.button("Write…")).to_be_disabled()

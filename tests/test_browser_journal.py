"""The journal's search and export, and the log's levels."""

import csv
import re

import openpyxl
from browser import ALARMS
from playwright.sync_api import expect

pytest_plugins = ["browser_fixtures"]


def search(ui, label, text):
    ui.page.get_by_label(label, exact=True).fill(text)
    ui.page.keyboard.press("Enter")


def test_the_journal_is_searched_by_kind_path_user_and_time_and_exports_what_was_found(open_ui, alarm_host, tmp_path):
    alarm_host.api.write("tank/level", 5)
    alarm_host.api.write("pump/current", 25)
    alarm_host.client("operator").command("acknowledge", "/", comment="both seen")
    ui = open_ui(alarm_host, "viewer", "/journal")
    rows = ui.page.locator("tbody tr")

    ui.page.get_by_label("Kind").select_option("Alarms")
    expect(rows).to_have_count(4)
    search(ui, "Path", "tank")
    expect(rows).to_contain_text(["both seen", "Raised: The tank is nearly full"])
    expect(rows).to_have_count(2)

    for kind in ("CSV", "xlsx"):
        with ui.page.expect_download() as download:
            ui.button(f"Export {kind}").click()
        assert download.value.suggested_filename.endswith(kind.lower())
        download.value.save_as(tmp_path / f"journal.{kind.lower()}")
    lines = list(csv.reader((tmp_path / "journal.csv").read_text(encoding="utf-8-sig").splitlines()))
    for table in (lines, list(openpyxl.load_workbook(tmp_path / "journal.xlsx").active.values)):
        assert [row[table[0].index("action")] for row in table[1:]] == ["raised", "acknowledged"]

    search(ui, "User", "operator-script")
    expect(rows).to_have_count(1)
    ui.page.get_by_label("To", exact=True).fill("2001-01-01T00:00")
    expect(ui.page.get_by_text("No event matches.")).to_be_visible()


def test_an_alarm_that_is_raised_while_suppressed_says_so(open_ui, alarm_host):
    alarm_host.api.write("pump/tripped", True)
    alarm_host.api.write("pump/current", 25)
    ui = open_ui(alarm_host, "viewer", "/journal")
    expect(ui.table_row("pump/overload").filter(has_text="Raised")).to_contain_text("suppressed")


def test_a_refused_export_says_why(open_ui, alarm_host):
    ui = open_ui(alarm_host, "viewer", "/journal?kind=gossip")
    ui.allow("status of 400")
    ui.button("Export xlsx").click()
    expect(ui.page.get_by_role("alert").filter(has_text="gossip")).to_have_count(2)


def test_an_edit_of_the_plant_and_of_the_log_levels_shows_its_old_and_new_value(open_ui, alarm_host):
    alarm_host.write_plant(ALARMS.replace("above = 20", "above = 22"))
    alarm_host.reload()
    ui = open_ui(alarm_host, "admin", "/journal")
    expect(ui.table_row("pump/overload")).to_contain_text(re.compile(r"above: 20(\.0)? → 22"))

    ui.button("Menu of admin").click()
    ui.button("Log levels").click()
    ui.dialog.get_by_label("field").select_option("debug")
    ui.submit("Apply")
    expect(ui.table_row("parts.field")).to_contain_text(re.compile('admin.*→ "debug"'))
    logs = alarm_host.api.json("logs")
    assert (logs["level"], logs["parts"]["field"], logs["parts"]["web"]) == ("info", "debug", None)

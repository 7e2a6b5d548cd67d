"""Single sign-on, codes and limited rights in the browser."""

import time
from contextlib import closing

import pyotp
from browser import PHONE, tag_page
from host import PASSWORD
from playwright.sync_api import expect
from sign_on import Provider

pytest_plugins = ["browser_fixtures"]

TAGS = "".join(f'[tags."{side}/level"]\ntype = "f64"\nwritable = true\ninitial = 1\n' for side in ("north", "south"))


def test_a_sign_on_leads_back_to_the_same_page_with_the_groups_rights(open_ui, make_host, tmp_path):
    host = make_host("")
    with closing(Provider(tmp_path, host)) as provider:
        provider.know(kim={"groups": ["north"]})
        host.write_plant(provider.table() + TAGS)
        ui = open_ui(host.start(), path=tag_page("north/level"))
        ui.other_hosts.append(provider)
        # The provider's own pages ask for a font.
        ui.allow("fonts.googleapis.com|favicon")
        ui.button("Continue with Works ID").click()
        ui.link("[ Cancel ]").click()
        expect(ui.page.get_by_role("alert")).to_contain_text("aborted")
        ui.button("Continue with Works ID").click()
        ui.page.get_by_placeholder("Enter any login").fill("kim")
        ui.page.get_by_placeholder("and password").fill("any")
        ui.button("Sign-in").click()
        ui.button("Continue").click()
        ui.propose("2")
        ui.confirm()
        assert ui.page.url == host.url + tag_page("north/level")
    ui.visit(tag_page("south/level"))
    expect(ui.page.get_by_role("main").get_by_text("Your rights are limited to north.")).to_be_visible()
    expect(ui.button("Write…")).to_have_count(0)


def test_a_user_turns_codes_on_and_off_and_an_admin_limits_a_role(open_ui, start_host):
    host = start_host(TAGS)
    ui = open_ui(host, "admin", "/accounts", PHONE)
    ui.button("Menu of admin").click()
    ui.button("Two-step login").click()
    ui.expect_fit(ui.dialog.get_by_role("img", name="QR code"))
    codes, now = pyotp.TOTP(ui.dialog.locator("code").inner_text().replace(" ", "")), time.time()
    ui.dialog.get_by_label("Code from").fill(codes.at(now))
    ui.dialog.get_by_label("Current password").fill(PASSWORD)
    ui.submit("Turn on")
    ui.submit("Close")
    expect(ui.table_row("(you)")).to_contain_text("password and code")

    other = open_ui(host, path="/accounts")
    other.log_in("admin")
    other.page.get_by_label("Code from").fill(codes.at(now + 30))
    other.button("Log in").click()
    other.button("Change admin").click()
    other.dialog.get_by_label("The authenticator is lost").check()
    other.submit("Save")
    expect(other.table_row("(you)")).not_to_contain_text("code")

    other.button("Create token").click()
    other.dialog.get_by_label("Name").fill("dosing")
    other.dialog.get_by_label("Role").select_option("operator")
    other.dialog.get_by_label("Only within").fill("north/\n\nsouth/level")
    other.submit("Create")
    other.submit("Close")
    expect(other.table_row("dosing")).to_contain_text("operator within north, south/level")

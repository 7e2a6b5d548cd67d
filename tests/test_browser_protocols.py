"""From an OPC UA server's address to live tags, in Chromium."""

import pytest
from browser import DESKTOP, PHONE
from playwright.sync_api import expect
from protocols.process import Process, make_certificate

pytest_plugins = ["browser_fixtures", "protocol_fixtures"]


@pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_a_server_is_added_trusted_and_browsed_and_its_nodes_become_tags(start_host, open_ui, keep, tmp_path, screen):
    identity = make_certificate(tmp_path, "plc")
    server = keep(Process("protocols.opcua.Plc", identity, "Basic256Sha256_SignAndEncrypt"))
    host = start_host("")
    ui = open_ui(host, "engineer", "/plant", screen)
    ui.button("Add a device").click()
    ui.dialog.get_by_label("Name", exact=True).fill("plc")
    ui.dialog.get_by_label("driver", exact=True).select_option("opcua")
    ui.dialog.get_by_label("address", exact=True).fill(f"opc.tcp://127.0.0.1:{server.port}")
    expect(ui.dialog.get_by_label("security", exact=True)).to_be_visible()
    expect(ui.dialog.get_by_label("unit_id", exact=True)).to_be_hidden()
    ui.submit("Test the connection")
    ui.expect_fit(ui.dialog.get_by_text("is not trusted"))
    ui.submit("Review…")
    ui.submit("Save and apply")
    expect(ui.dialog).to_be_hidden()

    ui.visit("/plant?tab=certificates")
    servers, clients = (ui.page.get_by_role("region", name=name) for name in ("Servers", "Clients"))
    clients.locator("input[type=file]").set_input_files(identity[0])
    expect(clients.get_by_text("trusted", exact=True)).to_be_visible()
    ui.expect_fit(servers.get_by_text("not trusted"))
    ui.button("Trust").click()
    expect(servers.get_by_text("trusted", exact=True)).to_be_visible()
    with ui.page.expect_download() as download:
        ui.button("Download").click()
    assert download.value.path().read_bytes() == host.api.get("certificates/own").content

    ui.visit("/plant")
    ui.link("Browse").click()
    ui.button("Tank ›").click()
    ui.button("Browse").click()
    ui.button("Tank ›").click()
    for name in ("Level", "String", "Int64"):
        ui.page.get_by_role("checkbox", name=name, exact=True).check()
    ui.expect_fit(ui.page.get_by_text("9007199254740993"))
    ui.button("Add 3 as tags…").click()
    ui.submit("Save and apply")
    expect(ui.dialog).to_be_hidden()
    for name, value in [("Level", 42), ("String", "Größe <b>"), ("Int64", "9007199254740993")]:
        host.api.wait_for_tag(f"plc/Tank/{name}", value=value, quality="good")

    ui.visit("/plant?tab=tags")
    ui.page.get_by_role("listitem", name="plc/Tank/Level").get_by_role("button", name="Edit").click()
    expect(ui.dialog.get_by_role("option", name="index", exact=True)).to_be_attached()
    expect(ui.dialog.get_by_role("option", name="order", exact=True)).not_to_be_attached()

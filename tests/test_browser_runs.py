"""The page of run control, on the example laboratory."""

import shutil
import subprocess
from types import SimpleNamespace

from browser import PHONE
from host import BINARY, ROOT, free_port
from playwright.sync_api import expect

pytest_plugins = ["browser_fixtures", "lab_fixtures"]


def test_the_example_starts_with_one_command_and_takes_a_five_point_scan(lab, open_ui):
    example, port = shutil.copytree(ROOT / "examples", lab.directory / "examples") / "lab", free_port()
    (example / "plant.toml").write_text((example / "plant.toml").read_text().replace("8090", str(port)))
    lab.bridge(port, lab.directory / "web")
    lab.open_to_browser(port, lab.directory / "web")
    command = ["env", f"PLANTWARD_BINARY={BINARY}", example / "run", lab.directory / "data"]
    running = lab.spawn(*command, stdout=subprocess.PIPE, text=True)
    lab.callback(running.communicate)
    lab.callback(running.terminate)
    password = [running.stdout.readline() for _ in range(6)][-1].split()[-1]
    host = SimpleNamespace(url=f"http://127.0.0.1:{port}")
    ui = open_ui(host, path="/runs")
    ui.log_in("demo", password)

    def card(name):
        return ui.page.get_by_role("region", name=name, exact=True)

    expect(card("Satellites").get_by_text("NEW", exact=True)).to_have_count(5)
    for verb in ("Initialize", "Launch"):
        expect(card("Group").get_by_role("button").first).to_have_text(f"{verb}…")
        ui.button(f"{verb}…").click()
        ui.submit(verb)
    ui.button("Add runs…").click()
    ui.dialog.get_by_label("Name", exact=True).fill("bias")
    ui.dialog.get_by_label("Duration").fill("500ms")
    ui.button("Scan a parameter").click()
    ui.dialog.get_by_label("Satellite").select_option("Supply.bias")
    ui.dialog.get_by_label("Key").fill("voltage")
    ui.dialog.get_by_label("Values").fill("10..50 by 10")
    expect(ui.dialog).to_contain_text("Runs in all: 5")
    ui.submit("Add to the queue")
    expect(card("Run log").get_by_text("completed")).to_have_count(5)
    expect(card("Queue")).to_contain_text("No run is waiting")
    expect(card("Live logs")).to_contain_text("Supply.bias STATUS ORBIT: Reconfigured")
    assert len(list((lab.directory / "data/runs").glob("bias_*/Detector.*.arrows"))) == 10

    ui = open_ui(host, path="/runs", screen=PHONE)
    ui.log_in("demo", password)
    ui.expect_fit(ui.button("Start a run…"))
    ui.button("bias_3").click()
    ui.button("Add a note…").click()
    ui.dialog.get_by_label("Note").fill("<i>Noisy</i>")
    ui.submit("Add the note")
    expect(ui.dialog).to_contain_text("<i>Noisy</i>")
    ui.dialog.get_by_text("Supply.bias").click()
    ui.expect_fit(ui.dialog.get_by_text("voltage = 30"))
    ui.submit("Close")
    ui.button("Supply.bias").click()
    ui.button("Command…").click()
    ui.dialog.get_by_role("combobox").select_option("read_voltage")
    ui.submit("Send")
    expect(ui.dialog.get_by_role("alert")).to_contain_text("20")

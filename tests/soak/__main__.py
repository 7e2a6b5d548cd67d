"""Steers and watches a federation while things go wrong, and then compares the records. `bench/soak` starts it."""

import argparse
import itertools
import logging
import random
import re
import shutil
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

from browser import DESKTOP, Ui, tag_page
from browser_fixtures import QUIET_FLAGS
from playwright.sync_api import expect, sync_playwright

from . import verdict
from .devices import start_all
from .faults import every_fault
from .plant import Plant

STEP_SECONDS = 3
FAULT_SECONDS = (8, 15)
CALM_SECONDS = 20


class Soak:
    def __init__(self, stack, directory):
        self.devices = start_all(stack, directory)
        self.set_levels(2)
        self.plant = Plant(stack, directory, self.devices)
        self.plant.wait_until_whole()
        # A broker has kept nothing for a host that was not there yet.
        self.set_levels(2)
        self.told, self.usage, self.faults = defaultdict(dict), defaultdict(list), Counter()
        playwright = stack.enter_context(sync_playwright())
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET_FLAGS)
        places = [(self.plant.centre, "/alarms"), (self.plant.centre, tag_page("s7/level"))]
        self.browsers = []
        for host, path in [*places, (self.plant.pair.a, tag_page("pump/level"))]:
            self.browsers.append(ui := Ui(chromium.new_context(locale="en-GB", **DESKTOP), host))
            ui.other_hosts.append(self.plant.pair.b)
            ui.allow(r"net::ERR_|WebSocket connection to|status of (401|503)")
            ui.visit(path)
            ui.log_in("shift")
            expect(ui.header).to_be_visible()

    def set_levels(self, value):
        for device in self.devices:
            device.set_level(value)
            device.levels[value] = time.time()
        self.level = value

    def command(self, device, value):
        body = {"id": str(value), "action": "write", "target": f"{device.name}/setpoint", "value": value}
        self.told[device.name][value] = self.plant.centre.api.post("commands", json=body).json()["outcome"]

    def step(self, number, clients, under_way):
        # Always higher, and odd for every other half minute.
        self.set_levels(2 * number + number // 10 % 2)
        for place, device in enumerate(self.devices):
            is_free = device.name not in under_way or under_way[device.name].done()
            if is_free and (place + number) % 3 == 0:
                if device.name in under_way:
                    under_way[device.name].result()
                device.look()
                under_way[device.name] = clients.submit(self.command, device, number * 4 + place // 3)
        if number % 20 == 0:
            clients.submit(self.plant.centre.api.command, "acknowledge", "/")
        for host in self.plant.lasting:
            process = Path(f"/proc/{host.process.pid}")
            # The rest is the program's file, of which the system keeps as much as it likes.
            resident = int(re.search(r"RssAnon:\s+(\d+)", (process / "status").read_text())[1])
            self.usage[host.name, "MiB", 2].append(resident / 1024)
            self.usage[host.name, "file handles", 2].append(len(list((process / "fd").iterdir())))

    def wreak(self, chance, stop):
        faults = list(every_fault(self.plant, self.devices).items())
        while True:
            for name, fault in chance.sample(faults, len(faults)):
                if stop.wait(CALM_SECONDS):
                    return
                print(time.strftime("%T"), name, flush=True)
                with fault():
                    time.sleep(chance.uniform(*FAULT_SECONDS))
                self.plant.wait_until_whole()
                self.faults[name] += 1

    def run(self, seconds, seed):
        end, stop, under_way = time.monotonic() + seconds, threading.Event(), {}
        with ThreadPoolExecutor(len(self.devices) + 2) as threads, ExitStack() as stack:
            stack.callback(stop.set)
            wreaking = threads.submit(self.wreak, random.Random(seed), stop)
            for number in itertools.takewhile(lambda _: not wreaking.done(), itertools.count(2)):
                self.step(number, threads, under_way)
                self.wait(STEP_SECONDS)
                if time.monotonic() > end:
                    stop.set()
        wreaking.result()
        self.wait(CALM_SECONDS)

    def wait(self, seconds):
        self.browsers[0].page.wait_for_timeout(seconds * 1000)
        for ui in self.browsers:
            ui.frames.clear()
            ui.requests.clear()

    def findings(self):
        outcomes = Counter(outcome for told in self.told.values() for outcome in told.values())
        values = sum(len(device.levels) for device in self.devices)
        print(f"{self.faults.total()} faults of {len(self.faults)} kinds, {values} values, commands: {dict(outcomes)}")
        for device in self.devices:
            yield from verdict.check_values(self.plant, device)
            yield from verdict.check_commands(self.plant, device, self.told[device.name])
        for (name, unit, slack), readings in self.usage.items():
            yield from verdict.check_flat(name, unit, readings, slack)
        for ui in self.browsers:
            yield from ui.faults()
        for ui in self.browsers[1:]:
            if str(self.level) not in (shown := ui.value.inner_text().replace(",", "")) or "stale" in shown.lower():
                yield f"{ui.page.url} shows {shown!r}, and not {self.level}"
        for host in self.plant.hosts:
            if "panicked" in host.log() or host is not self.plant.pair.w and "is sound" not in host.cli("verify"):
                yield f"{host.name} has panicked, or its data is damaged"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    # Beyond this, values would not fit 16 bits.
    parser.add_argument("--minutes", type=int, default=60, choices=range(1, 361), metavar="1..360")
    parser.add_argument("--seed", type=int, default=1)
    options, directory = parser.parse_args(), Path(tempfile.mkdtemp(prefix="plantward-soak-"))
    # The peers complain of each cut.
    logging.disable()
    print(f"The hosts' logs are in {directory}.", flush=True)
    with ExitStack() as stack:
        soak = Soak(stack, directory)
        soak.run(options.minutes * 60, options.seed)
        findings = list(soak.findings())
    print(*findings or ["The records match the devices, and nothing has grown."], sep="\n")
    sys.exit(bool(findings))


if __name__ == "__main__":
    main()

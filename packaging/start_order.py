"""Writes crates/plantward/start.ld, which has the linker put the code of an ordinary start together.

Linux maps 64 KiB or more around each function that runs. Spread over the whole program, 6 MiB of them cost 25.
It needs valgrind, and a binary with its linker's map:

    cargo rustc --release -p plantward -- -C link-arg=-Wl,-Map=$PWD/target/link.map
    python3 packaging/start_order.py target/release/plantward target/link.map
"""

import argparse
import re
import socket
import subprocess
import tempfile
import textwrap
import threading
import urllib.request
from collections import defaultdict
from contextlib import suppress
from itertools import groupby
from os.path import commonprefix
from pathlib import Path
from typing import NamedTuple

SCRIPT = Path(__file__).resolve().parent.parent / "crates/plantward/start.ld"
# One pattern less is worth so many bytes that do not run.
PATTERN_BYTES = 3_000
POLLS = 8
SECTION = re.compile(r"\s*\w+\s+\w+\s+(\w+)\s+\d+\s+(\S+):\((\.text\.(?:unlikely\.)?(\S+))\)$")
# These change with each version of a crate.
HASHES = re.compile(r"17h[0-9a-f]{16}E.*|\.llvm\..*")


class Function(NamedTuple):
    section: str
    size: int
    runs: bool


def answer(device: socket.socket, polled: threading.Semaphore) -> None:
    """A Modbus device whose registers are all 0."""
    with suppress(OSError), device.accept()[0] as line:
        while request := line.recv(12):
            size = 2 * request[11]
            line.sendall(request[:5] + bytes([size + 3, request[6], 3, size]) + bytes(size))
            if request[8:10] == bytes(2):
                polled.release()


def observe(binary: Path, directory: Path) -> set[str]:
    """The symbols that run while a small plant starts, is polled, and is asked for a tag."""
    device, polled = socket.create_server(("127.0.0.1", 0)), threading.Semaphore(0)
    threading.Thread(target=answer, args=(device, polled), daemon=True).start()
    with socket.create_server(("127.0.0.1", 0)) as probe:
        web = f"127.0.0.1:{probe.getsockname()[1]}"
    plant = f'[nodes.main]\nweb = "{web}"\n[devices.plc]\ndriver = "modbus-tcp"\ntimeout = "10s"\n'
    plant += f'address = "127.0.0.1:{device.getsockname()[1]}"\n'
    plant += "".join(f'[tags."a/t{n}"]\ndevice = "plc"\nat = "holding:{n}"\ntype = "u16"\n' for n in range(1000))
    (directory / "plant.toml").write_text(plant)
    token = subprocess.check_output([binary, "token", "create", "t", "--role", "viewer"], cwd=directory, text=True)
    flags = ["--tool=callgrind", "--demangle=no", "--compress-strings=no", "--callgrind-out-file=calls", "--quiet"]
    with subprocess.Popen(["valgrind", *flags, str(binary), "run", "plant.toml"], cwd=directory) as host:
        try:
            if not all(polled.acquire(timeout=120) for _ in range(POLLS)):
                raise SystemExit("The host does not poll.")
            for route in ("healthz", "api/v1/tags/a/t0"):
                headers = {"Authorization": f"Bearer {token.strip()}"}
                urllib.request.urlopen(urllib.request.Request(f"http://{web}/{route}", headers=headers)).close()
        finally:
            host.terminate()
    calls = (directory / "calls").read_text().splitlines()
    return {re.sub(r"'\d+$", "", line[3:]) for line in calls if line.startswith("fn=")}


def by_object(link_map: Path, running: set[str]) -> dict[str, list[Function]]:
    """By a pattern for the files of each crate, since each has its own copies of generic functions."""
    functions = defaultdict(list)
    with link_map.open() as lines:
        for found in filter(None, map(SECTION.match, lines)):
            size, file, section, symbol = found.groups()
            crate = re.search(r"/(lib\w+)-\w+\.rlib\(|\.(\w+)\.\w+-cgu\.", file)
            if crate:
                files = f"*/{crate[1]}-*" if crate[1] else f"*.{crate[2]}.*"
                functions[files].append(Function(HASHES.sub("", section), int(size, 16), symbol in running))
    return functions


def cover(functions: list[Function]) -> tuple[int, list[str]]:
    """The cheapest prefixes that take in all that run, with their cost. `functions` are sorted."""
    if not any(function.runs for function in functions):
        return 0, []
    prefix = commonprefix([functions[0].section, functions[-1].section])
    whole = PATTERN_BYTES + sum(function.size for function in functions if not function.runs), [prefix]
    parts = [list(part) for _, part in groupby(functions, lambda function: function.section[: len(prefix) + 1])]
    if len(parts) == 1:
        return whole
    covers = [cover(part) for part in parts]
    return min(whole, (sum(cost for cost, _ in covers), [one for _, prefixes in covers for one in prefixes]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("map", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as directory:
        running = observe(options.binary.resolve(), Path(directory))
    lines = ["/* Made by packaging/start_order.py. Patterns that no longer match cost memory, and nothing else. */"]
    lines += ["SECTIONS {", ".text.start : {"]
    for files, functions in sorted(by_object(options.map, running).items()):
        if prefixes := cover(sorted(functions))[1]:
            rule = f"{files}({'* '.join(prefixes)}*)"
            lines += textwrap.wrap(rule, 120, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
    SCRIPT.write_text("\n".join([*lines, "}", "} INSERT BEFORE .text;", ""]))


if __name__ == "__main__":
    main()

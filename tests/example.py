"""An example's `run`, on a copy whose addresses have free ports."""

import re
import shutil
import subprocess
from contextlib import contextmanager

from host import BINARY, ROOT, free_port


@contextmanager
def running_example(name, directory, lines, keys=""):
    """Gives the words of the first lines that it prints. `keys` go to the node that has `redundancy`."""
    example = shutil.copytree(ROOT / "examples", directory / "examples") / name
    file = example / "plant.toml"
    plant = re.sub(r"(?<=127.0.0.1:)\d+", lambda _: str(free_port()), file.read_text())
    file.write_text(re.sub(r"(?m)^redundancy = ", lambda found: f"{keys}\n{found[0]}", plant))
    command = ["env", f"PLANTWARD_BINARY={BINARY}", example / "run", directory / "data"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as running:
        try:
            yield [running.stdout.readline().split() for _ in range(lines)]
        finally:
            running.terminate()
    assert running.returncode == 0

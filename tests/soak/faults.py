"""What goes wrong, one thing at a time. Each is a context that mends it again."""

import subprocess
from contextlib import contextmanager, suppress


@contextmanager
def killed(host):
    host.kill()
    yield
    host.start()


@contextmanager
def frozen(host):
    host.freeze()
    yield
    host.thaw()


@contextmanager
def cut(*ports):
    """Packets vanish, so their sender is told nothing."""
    listed = ", ".join(map(str, ports))
    rules = f"type filter hook input priority 0; tcp dport {{ {listed} }} drop; tcp sport {{ {listed} }} drop;"
    subprocess.run(["nft", f"table inet cut {{ chain input {{ {rules} }}; }}"], check=True)
    yield
    subprocess.run(["nft", "delete table inet cut"], check=True)


@contextmanager
def filled(host):
    with suppress(OSError), (host.data / "filler").open("wb", buffering=0) as filler:
        while filler.write(bytes(1 << 20)):
            pass
    yield
    (host.data / "filler").unlink()


@contextmanager
def stepped(plant, seconds):
    plant.clock.shift(f"{seconds:+}")
    yield
    plant.clock.shift("+0")


def every_fault(plant, devices):
    def link(*hosts):
        return cut(*(host.link.rpartition(":")[2] for host in hosts))

    return {
        "the active host is killed": lambda: killed(plant.active()),
        "the active host freezes": lambda: frozen(plant.active()),
        "the standby is killed": lambda: killed(plant.pair.other(plant.active())),
        "the region is killed": lambda: killed(plant.region),
        "the centre's links are cut": lambda: link(plant.centre),
        "the region's links are cut": lambda: link(plant.region),
        "the pair's link is cut": lambda: link(plant.pair.a, plant.pair.b),
        "the witness is cut off": lambda: link(plant.pair.w),
        "the devices' cables are cut": lambda: cut(*(device.port for device in devices if device.port)),
        "the works' disk is full": lambda: filled(plant.works),
        "the primary's disk is full": lambda: filled(plant.pair.a),
        "the works' clock steps ahead": lambda: stepped(plant, 10),
        "the works' clock steps back": lambda: stepped(plant, -10),
    }

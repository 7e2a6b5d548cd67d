"""The hosts. `works` has every driver, and the pair `station` reaches `centre` through `region`."""

import subprocess

from federation import Site
from host import wait_for
from pair import Member, Pair
from past import FakeClock

GRANT = 'grants = { centre = "operator" }'
# So that history has some weight.
BULK = 200


class Plant:
    def __init__(self, stack, directory, devices):
        def host(kind, name, has_small_disk=False):
            (directory / name / "data").mkdir(parents=True)
            if has_small_disk:
                subprocess.run(
                    ["mount", "-t", "tmpfs", "-o", "size=400m", "none", directory / name / "data"], check=True
                )
                stack.callback(subprocess.run, ["umount", "--lazy", directory / name / "data"])
            made = kind(directory / name, name)
            stack.callback(lambda: made.process and made.kill())
            return made

        self.centre, self.region, self.works = host(Site, "centre"), host(Site, "region"), host(Site, "works", True)
        members = [host(Member, "a", True), host(Member, "b"), host(Member, "w")]
        self.pair = Pair(members, keys=f'parent = "region"\n{GRANT}\ntakeover = "2s"', node="station")
        self.hosts = [self.centre, self.region, self.works, *members]
        # These are never killed, so a leak would add up in them.
        self.lasting = [self.centre, self.works, self.pair.w]

        self.clock = FakeClock(directory, "2000-01-01 00:00:00")
        self.clock.shift("+0")
        self.works.prefix = self.clock.prefix

        def table(site, *keys):
            return "\n".join(
                [f"[nodes.{site.name}]", f'web = "127.0.0.1:{site.port}"', f'key = "{site.keys[0]}"', *keys]
            )

        text = [table(self.centre, f'link = "{self.centre.link}"'), table(self.works, 'parent = "centre"', GRANT)]
        text += [table(self.region, 'parent = "centre"', f'link = "{self.region.link}"'), self.pair.table()]
        text += [device.text for device in devices]
        for device in (devices[0], devices[2]):
            keys = f'node = "{device.node}"\nformula = "[{device.name}/level] * 2"'
            text += [f'[tags."{device.name}/bulk/{number}"]\n{keys}' for number in range(BULK)]
        for each in self.hosts:
            each.file.write_text("\n".join(text) + "\n")
            each.start()
        self.pair.settle()
        for each in (self.centre, self.pair.a):
            each.add_user("shift", "operator", "--console")

    def active(self):
        return wait_for(
            lambda: next((host for host in (self.pair.a, self.pair.b) if host.state() == "active"), None), 60
        )

    def owner(self, device):
        return self.works if device.node == "works" else self.active()

    def wait_until_whole(self):
        self.pair.other(self.active()).wait_until("standby", 60)
        wait_for(lambda: self.centre.api.json("status")["nodes_lost"] == 0, 60)

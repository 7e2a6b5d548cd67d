"""What a release has stored opens whole, and answers as it did then."""

import json
import tarfile

import pytest
from host import wait_for
from kept_data import HOSTS, KEPT, Plant

# A memory tag is seen anew at each start.
PASSING = {"tags": "time"}


def differences(old, new, place, passing):
    """Objects may have gained fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old.keys() - {passing}:
            yield from differences(old[key], new.get(key, "missing"), f"{place}.{key}", passing)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, (was, now) in enumerate(zip(old, new, strict=True)):
            yield from differences(was, now, f"{place}[{number}]", passing)
    elif old != new:
        yield place, old, new


@pytest.mark.parametrize("kind", HOSTS)
@pytest.mark.parametrize("release", sorted(folder.name for folder in KEPT.iterdir()))
def test_it_opens_whole_and_goes_on(tmp_path, release, kind):
    with tarfile.open(KEPT / release / f"{kind}.tar.xz") as packed:
        packed.extractall(tmp_path, filter="data")
    kept = json.loads((tmp_path / "answers.json").read_text())
    with Plant(tmp_path) as plant:
        plant.start(kept["token"])
        for route, old in kept["answers"].items():
            new = plant.api.get(route).json()
            if "editions" in old:
                new["editions"] = new["editions"][-len(old["editions"]) :]
            assert list(differences(old, new, route, PASSING.get(route.split("/")[0]))) == []
        assert plant.client().log_in("shift").json()["within"] == ["pump1"]
        assert plant.api.write("level", 2)["outcome"] == "done"
        wait_for(lambda: plant.api.json("alarms/level/high")["state"] == "normal")
        assert "is sound" in plant.cli(plant.hosts()[0], "verify")

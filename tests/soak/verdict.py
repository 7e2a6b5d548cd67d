"""Compares what the devices know with what the hosts have recorded. Each check yields what is wrong."""

import itertools
from collections import Counter
from statistics import median

from history_client import seconds

# A value is set for three seconds, and a device is found silent some time after its last answer.
SLACK_SECONDS = 4


def pages(api, route, **query):
    page = api.json(route, **query)
    yield page
    while page["next"]:
        yield (page := api.json(route, **query, after=page["next"]))


def history(api, path, **range_):
    """The good values, and the gaps."""
    found = list(pages(api, "history", tag=path, **range_))
    values = {value for page in found for _, value, quality in page["samples"] if quality == "good"}
    return values, [(seconds(start), seconds(end)) for page in found for start, end in page["gaps"]]


def journal(api, kind):
    return [event for page in pages(api, "journal", kind=kind, limit=10_000) for event in page["events"]]


def check_values(plant, device):
    owner, path = plant.owner(device).api, f"{device.name}/level"
    values, gaps = history(owner, path)
    if invented := values - set(device.levels):
        yield f"{path} never was {sorted(invented)}"
    for value, time in device.levels.items():
        if value not in values and not any(start - SLACK_SECONDS < time < end + SLACK_SECONDS for start, end in gaps):
            yield f"{path} was {value} at {time:.1f}, and history has neither that nor a gap"
    if differing := values ^ history(plant.centre.api, path)[0]:
        yield f"the centre's history of {path} differs in {sorted(differing)}"

    rises = sum(now % 2 > before % 2 for before, now in itertools.pairwise(sorted(values)))
    for where, api in [("owner", owner), ("centre", plant.centre.api)]:
        events = (event for event in journal(api, "alarm") if event["target"] == f"{device.name}/odd")
        if (raised := sum(event["text"].startswith("Raised") for event in events)) != rises:
            yield f"{path} rose {rises} times, and the {where}'s journal has {raised} alarms"


def check_commands(plant, device, told):
    """`told` has the outcome that the client got, by the value, which is also the command's id."""
    arrived, events = Counter(device.writes()), journal(plant.owner(device).api, "command")
    own = [event["command"] for event in events if event["target"] == f"{device.name}/setpoint" and not event["node"]]
    recorded = {int(command["value"]): command["outcome"] for command in own}
    if len(own) != len(recorded):
        yield f"a command to {device.name} is in the journal twice"
    for value in arrived.keys() | told.keys() | recorded.keys():
        outcomes = {told.get(value), recorded.get(value)}
        is_right = arrived[value] <= 1 and value in told and (value in recorded or not arrived[value])
        if not is_right or ("done" in outcomes and not arrived[value]) or ("refused" in outcomes and arrived[value]):
            said = f"the client was told {told.get(value)}, and the journal has {recorded.get(value)}"
            yield f"{value} reached {device.name} {arrived[value]} times; {said}"
    if "done" not in told.values():
        yield f"no command to {device.name} was done"


def check_flat(name, unit, readings, slack):
    """The first third is for caches to fill."""
    third = len(readings) // 3
    middle, last = median(readings[third : 2 * third]), median(readings[2 * third :])
    print(f"{name}: {middle:.1f} {unit} in the second third, and {last:.1f} in the last")
    if last > middle * 1.05 + slack:
        yield f"{name} has grown from {middle:.1f} to {last:.1f} {unit}"

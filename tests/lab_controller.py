"""The Python package's controller takes the satellites that are named through a run, and prints what it saw."""

import json
import os
import sys
import time

from constellation.core.controller import ScriptableController
from constellation.core.protocol.cscp1 import SatelliteState

controller = ScriptableController("lab", log_level="WARNING", interface=["lo"])
controller.await_satellites(sys.argv[1:], timeout=30)
group, seen = controller.constellation, {}
supply = group.satellites["Supply.bias"]


def step(command, state, *arguments):
    getattr(group, command)(*arguments)
    controller.await_state(SatelliteState[state], timeout=30)


seen["launch_too_early"] = supply.launch().success
step("initialize", "INIT", {"voltage": 12.5, "rate": 1000})
step("launch", "ORBIT")
seen["voltage"] = supply.read_voltage().payload
supply.reconfigure({"voltage": 30.0})
controller.await_state(SatelliteState.ORBIT, timeout=30)
seen["reconfigured"] = supply.read_voltage().payload
seen["config"] = supply.get_config().payload
step("start", "RUN", "theirs-1")
seen["run"] = supply.get_run_id().msg
# Long enough for a data rate to mean something.
time.sleep(0.5)
step("stop", "ORBIT")
seen["rate"] = group.satellites["PyDevNullReceiver.one"].get_data_rate().payload
step("land", "INIT")
seen["landed"] = supply.read_voltage().payload
seen["shutdown"] = supply.shutdown().success
print(json.dumps(seen), flush=True)
# Its threads take seconds to end.
os._exit(0)

"""A peer for each driver, with a `level` that the soak sets and a log of the writes to its `setpoint`."""

import sqlite3
from contextlib import closing

from modbus_peer import ModbusPeer, tag
from protocols.mqtt import Edge, Listener, Mosquitto
from protocols.process import Process, device


class Device:
    """`levels` has the time at which it took each value. `port` is None where there is no cable to cut."""

    port, write_keys = None, {}

    def __init__(self, name, node):
        self.name, self.node, self.levels = name, node, {}

    def tables(self, table, level, setpoint):
        alarm = f'[alarms."{self.name}/odd"]\ntag = "{self.name}/level"\nbit = 0\n'
        level = tag(f"{self.name}/level", level, self.name, type="i16")
        setpoint = tag(f"{self.name}/setpoint", setpoint, self.name, type="i16", writable=True, **self.write_keys)
        return f'{table}node = "{self.node}"\n{level}{setpoint}{alarm}'

    def look(self):
        """For a peer that keeps no log."""


class Modbus(Device):
    def __init__(self, stack, directory, name, node, driver):
        super().__init__(name, node)
        (directory / name).mkdir()
        self.peer = stack.enter_context(ModbusPeer(driver, directory / name))
        self.port = None if driver == "modbus-rtu" else int(self.peer.address.rpartition(":")[2])
        self.text = self.tables(self.peer.device(name, poll="250ms"), "holding:0", "holding:1")

    def set_level(self, value):
        self.peer.set("holding", 0, [value])
        self.peer.received = b""

    def writes(self):
        return [request.registers[0] for request in self.peer.requests if request.function_code in (6, 16)]


class Station(Device):
    def __init__(self, stack, name, node):
        super().__init__(name, node)
        self.peer = stack.enter_context(closing(Process("protocols.iec104.Station")))
        self.port, self.set_level = self.peer.port, self.peer.set_level
        self.text = self.tables(device("iec104", f"127.0.0.1:{self.port}", name, common_address=7), "ioa:1", "ioa:2")

    def writes(self):
        return [int(value) for _, value in self.peer.commands()]


class Unlogged(Device):
    """Its setpoint is noted and cleared before each command, so only a repeat that comes later shows."""

    def __init__(self, stack, name, node, driver):
        super().__init__(name, node)
        self.peer = stack.enter_context(closing(Process(f"protocols.{driver}.Plc")))
        self.port, self.set_level, self._seen = self.peer.port, self.peer.set_level, []
        if driver == "s7":
            table, places = device(driver, f"127.0.0.1:{self.port}", name, poll="250ms"), ["DB1.DBW0", "DB1.DBW2"]
            self._cleared = ("DB1", 2, bytes(2))
        else:
            table = device(driver, f"opc.tcp://127.0.0.1:{self.port}", name, poll="250ms", security="none")
            places, self._cleared = ["ns=2;s=Level", "ns=2;s=Setpoint"], ("Setpoint", 0)
        self.text = self.tables(table, *places)

    def look(self):
        if value := self.peer.setpoint():
            self._seen.append(value)
            self.peer.put(*self._cleared)

    def writes(self):
        self.look()
        return self._seen


class Brokered(Device):
    def __init__(self, stack, directory, name, node):
        super().__init__(name, node)
        (directory / name).mkdir()
        self.broker = stack.enter_context(closing(Mosquitto(directory / name)))
        self._taken = []

    def writes(self):
        return self._taken


class Topics(Brokered):
    write_keys = {"write_topic": "set"}

    def __init__(self, stack, *place):
        super().__init__(stack, *place)
        self.peer = stack.enter_context(closing(Listener(self.broker.port, "set")))
        self.peer.client.message_callback_add("set", self._obey)
        self.text = self.tables(device("mqtt", self.broker.address, self.name), "level", "setpoint")

    def _obey(self, client, _, message):
        self._taken.append(int(message.payload))
        client.publish("setpoint", message.payload)

    def set_level(self, value):
        self.peer.publish("level", value)


class Sparkplug(Brokered):
    def __init__(self, stack, *place):
        super().__init__(stack, *place)
        self.peer = stack.enter_context(
            closing(Edge(self.broker.port, {"level": ("INT16", 0), "setpoint": ("INT16", 0)}))
        )
        self._put, self.peer.put = self.peer.put, self._obey
        table = device("sparkplug", self.broker.address, self.name, group="water", edge_node="edge")
        self.text = self.tables(table, "level", "setpoint")

    def _obey(self, name, value):
        self._taken.append(value)
        self._put(name, value)

    def set_level(self, value):
        self._put("level", value)


class Sql(Device):
    write_keys = {"write": "UPDATE tank SET setpoint = $1"}

    def __init__(self, stack, directory, name, node):
        super().__init__(name, node)
        self.peer = stack.enter_context(closing(sqlite3.connect(directory / "tank.db", isolation_level=None)))
        self.peer.executescript(
            """PRAGMA journal_mode = WAL; CREATE TABLE tank AS SELECT 0 AS level, 0 AS setpoint;
            CREATE TABLE log (value);
            CREATE TRIGGER note AFTER UPDATE OF setpoint ON tank BEGIN INSERT INTO log VALUES (new.setpoint); END"""
        )
        table = device("sql", f"sqlite:{directory}/tank.db", name, poll="250ms")
        self.text = self.tables(table, "SELECT level FROM tank", "SELECT setpoint FROM tank")

    def set_level(self, value):
        self.peer.execute("UPDATE tank SET level = ?", [value])

    def writes(self):
        return [value for (value,) in self.peer.execute("SELECT value FROM log")]


def start_all(stack, directory):
    return [
        Modbus(stack, directory, "pump", "station", "modbus-tcp"),
        Station(stack, "feeder", "station"),
        *(
            Modbus(stack, directory, driver, "works", driver)
            for driver in ("modbus-tcp", "modbus-rtu-tcp", "modbus-rtu")
        ),
        Station(stack, "iec104", "works"),
        *(Unlogged(stack, driver, "works", driver) for driver in ("opcua", "s7")),
        Topics(stack, directory, "mqtt", "works"),
        Sparkplug(stack, directory, "sparkplug", "works"),
        Sql(stack, directory, "sql", "works"),
    ]

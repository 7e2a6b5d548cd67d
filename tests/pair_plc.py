"""A pymodbus PLC as a process, which logs who asked for what and when. Run as a script, this file is that process."""

import asyncio
import json
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

PORT = 5020
# `STEP` rises at every second read, so one reply that nobody waits for any more hides no value.
STEP, SETPOINT, HEARTBEAT, LEASE = 0, 1, 100, 900


class Request(NamedTuple):
    time: float
    source: str
    register: int
    # Empty for a read.
    values: list[int]


def read_log(log, skipped=0):
    *whole_lines, _ = log.read_text().split("\n")
    return [Request(*json.loads(line)) for line in whole_lines[skipped:]]


class Plc:
    def __init__(self, directory, prefix):
        self._log, self._prefix, self.process = directory / "plc.log", prefix, None
        self._requests = []
        self._log.touch()

    def start(self, is_blank=False):
        """Unless it is blank, its registers are as they were."""
        command = [*self._prefix, sys.executable, __file__, self._log, "blank" if is_blank else "retentive"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        assert self.process.stdout.readline() == "ready\n"

    def serve_lease(self, does):
        """Otherwise requests for the lease's registers vanish, and all others are answered."""
        print(json.dumps(does), file=self.process.stdin, flush=True)
        assert self.process.stdout.readline() == "ready\n"

    def requests(self):
        self._requests += read_log(self._log, len(self._requests))
        return self._requests

    def kill(self):
        if self.process and self.process.returncode is None:
            self.process.kill()
            self.process.communicate()


class Server(ModbusTcpServer):
    serves_lease, reads = True, 0

    def __init__(self, log):
        registers = SimData(0, count=1000, datatype=DataType.REGISTERS)
        super().__init__(SimDevice(1, simdata=[registers]), address=("0.0.0.0", PORT))
        self._log = log

    def callback_new_connection(self):
        handler = super().callback_new_connection()
        carry_out, connect = handler.handle_request, handler.connection_made

        def connection_made(transport):
            handler.source = transport.get_extra_info("peername")[0]
            connect(transport)

        async def handle_request(pdu, address):
            if pdu.address >= LEASE and not self.serves_lease:
                return
            print(json.dumps([time.time(), handler.source, pdu.address, pdu.registers]), file=self._log, flush=True)
            if pdu.address == STEP:
                self.reads += 1
                await self.async_setValues(1, 3, STEP, [self.reads // 2])
            await carry_out(pdu, address)

        handler.connection_made, handler.handle_request = connection_made, handle_request
        return handler


async def serve(log, memory):
    with log.open("a") as appended:
        server = Server(appended)
        for request in read_log(log) if memory == "retentive" else []:
            if request.values:
                await server.async_setValues(1, 3, request.register, request.values)
        await server.serve_forever(background=True)
        print("ready", flush=True)
        while line := await asyncio.to_thread(sys.stdin.readline):
            server.serves_lease = json.loads(line)
            print("ready", flush=True)


if __name__ == "__main__":
    asyncio.run(serve(Path(sys.argv[1]), sys.argv[2]))

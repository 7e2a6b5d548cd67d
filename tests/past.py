"""History from the past for exports and reports, and a host on a clock that the test sets."""

from pathlib import Path

from history_client import backfill, seconds

NOTE = '=Tank "A" <b>level</b> & flow'
TAGS = f"""
[tags]
"tank/level" = {{ type = "f32", unit = "m", decimals = 2, writable = true }}
"tank/inflow" = {{ type = "u16", unit = "m³", writable = true }}
"pump/running" = {{ type = "bool", states = {{ 0 = "stopped", 1 = "running" }} }}
"meter/up" = {{ type = "u64" }}
"meter/down" = {{ type = "i64" }}
'{NOTE}' = {{ type = "string", writable = true }}
"""


def seed(host, tag, start, step, values):
    """Each value holds for `step` seconds, from the RFC 3339 time `start`. After the last there is a gap."""
    samples = [(seconds(start) + step * number, value) for number, value in enumerate(values)]
    backfill(host.api, tag, samples, until=seconds(start) + step * len(values))


class FakeClock:
    """Moves the wall clock of what runs behind `prefix`, while its monotonic clock runs on. Times are UTC."""

    def __init__(self, directory, time):
        library = next(Path("/usr/lib").glob("**/faketime/libfaketimeMT.so.1"), None)
        assert library, "this test needs libfaketime"
        self._file = directory / "clock"
        settings = [f"FAKETIME_TIMESTAMP_FILE={self._file}", "FAKETIME_NO_CACHE=1", "FAKETIME_DONT_FAKE_MONOTONIC=1"]
        self.prefix = ["env", "TZ=UTC", f"LD_PRELOAD={library}", *settings]
        self.set(time)

    def set(self, time):
        self.shift(f"@{time}")

    def shift(self, offset):
        (draft := self._file.with_suffix(".draft")).write_text(offset)
        draft.replace(self._file)

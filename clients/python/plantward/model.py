"""What the host's answers become."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

Value = bool | int | float | str | None
Quality = Literal["good", "uncertain", "stale", "bad"]
Json = dict[str, Any]


class ApiError(Exception):
    """The host turned a request away, and did nothing."""

    def __init__(self, status: int, detail: str) -> None:
        super().__init__(detail)
        self.status = status


@dataclass(frozen=True)
class Sample:
    path: str
    value: Value
    quality: Quality
    time: datetime
    forced: bool


@dataclass(frozen=True)
class Alarm:
    path: str
    state: str
    priority: str
    occurrence: int


@dataclass(frozen=True)
class Outcome:
    """`id` asks for the same outcome again, for 24 hours."""

    id: str
    outcome: Literal["done", "refused", "unknown"]
    reason: str


class NotDone(Exception):
    """A command was refused, or it is unknown whether it happened."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(f"{outcome.outcome}: {outcome.reason}")
        self.outcome = outcome


def read_value(value: Value, tag_type: str) -> Value:
    """JSON has 64-bit integers as text."""
    is_digits = isinstance(value, str) and value.removeprefix("-").isdecimal()
    return int(str(value)) if is_digits and tag_type in ("i64", "u64") else value


def read_sample(fields: Json, tag_type: str) -> Sample:
    value, time = read_value(fields["value"], tag_type), datetime.fromisoformat(fields["time"])
    return Sample(fields["path"], value, fields["quality"], time, fields["forced"])

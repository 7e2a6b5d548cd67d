"""The HTTP API."""

import ipaddress
import os
import ssl
import time
import uuid
from collections.abc import Generator, Iterator
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote, urlsplit

import httpx

from .live import follow
from .model import Alarm, ApiError, Json, NotDone, Outcome, Sample, Value, read_sample, read_value

if TYPE_CHECKING:
    import pandas

# Above the longest deadline and feedback of a command.
COMMAND_SECONDS = 700.0
# For so long a command whose answer was lost is asked after.
REPEAT_SECONDS = 5.0


class Client:
    """One host. `token` is $PLANTWARD_TOKEN by default, and `ca` a PEM file such as the host's own certificate."""

    def __init__(
        self, url: str, token: str | None = None, *, ca: str | os.PathLike[str] | None = None, plain_text: bool = False
    ) -> None:
        self._token = token or os.environ.get("PLANTWARD_TOKEN", "")
        if not self._token:
            raise ValueError("Give a token, or set PLANTWARD_TOKEN. plantward token create makes one.")
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https"):
            raise ValueError("The URL does not begin with https:// or http://.")
        if parts.scheme == "http" and not plain_text and not _is_loopback(parts.hostname or ""):
            raise ValueError("The token would cross the network unencrypted. Use https, or pass plain_text=True.")
        self._base = url.rstrip("/").removesuffix("/api/v1") + "/api/v1/"
        self._tls = ssl.create_default_context(cafile=ca) if parts.scheme == "https" else None
        headers = {"Authorization": f"Bearer {self._token}"}
        self._http = httpx.Client(
            base_url=self._base, headers=headers, verify=self._tls or True, timeout=30, trust_env=False
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def get(self, route: str, **query: str | int) -> Json:
        """Any route under /api/v1."""
        return _answer(self._http.get(route, params=query))

    def read(self, path: str) -> Sample:
        tag = self._tag(path)
        return read_sample(tag, tag["type"])

    def read_all(self, prefix: str = "") -> list[Sample]:
        pages = self._pages("tags", prefix=prefix, limit=10_000)
        return [read_sample(tag, tag["type"]) for page in pages for tag in page["tags"]]

    def alarms(self) -> list[Alarm]:
        """All that are not normal."""
        found = (alarm for page in self._pages("alarms") for alarm in page["alarms"])
        return [Alarm(alarm["path"], alarm["state"], alarm["priority"], alarm["occurrence"]) for alarm in found]

    def subscribe(self, *paths: str) -> Generator[Sample, None, None]:
        """Each tag's present sample, and then its changes. While the host is lost, they are stale."""
        url = self._base.replace("http", "ws", 1) + "live"
        return follow(url, self._token, self._tls, list(paths), lambda path: str(self._tag(path)["type"]))

    def write(self, path: str, value: Value, *, comment: str = "", id: str | None = None) -> None:
        """Raises `NotDone` unless the target has confirmed it."""
        outcome = self.command("write", path, value, comment=comment, id=id)
        if outcome.outcome != "done":
            raise NotDone(outcome)

    def command(self, action: str, target: str, value: Any = None, *, id: str | None = None, **more: Any) -> Outcome:
        """It happens at most once for each `id`. `more` are further fields, such as `comment` or `occurrence`."""
        id = id or str(uuid.uuid4())
        body = {"id": id, "action": action, "target": target, "value": value, **more}
        give_up: float | None = None
        while True:
            try:
                answer = _answer(
                    self._http.post("commands", json=body, timeout=httpx.Timeout(COMMAND_SECONDS, connect=5))
                )
                return Outcome(id, answer["outcome"], answer["reason"])
            except (httpx.ConnectError, httpx.ConnectTimeout) as error:
                if give_up is None:
                    return Outcome(id, "refused", f"The host was not reached: {error}")
            except ApiError as error:
                # A proxy's error, or any refusal of a repeat, says nothing of the first try.
                if give_up is None and error.status not in (502, 504):
                    raise
            except httpx.TransportError:
                pass
            give_up = give_up or time.monotonic() + REPEAT_SECONDS
            if time.monotonic() > give_up:
                return Outcome(id, "unknown", "The host's answer was lost. Ask again with the same id.")
            time.sleep(0.2)

    def history(
        self, path: str, start: datetime | timedelta, end: datetime | None = None, *, points: int | None = None
    ) -> "pandas.DataFrame":
        """`value` and `quality` by time. A row of the quality `gap` marks where the value is no longer known."""
        import pandas

        end = end or datetime.now(UTC)
        start = end - start if isinstance(start, timedelta) else start
        if start.tzinfo is None or end.tzinfo is None:
            raise ValueError("A time without a zone is ambiguous. Give it one, such as tzinfo=datetime.UTC.")
        query: dict[str, str | int] = {"from": start.astimezone(UTC).isoformat(), "to": end.astimezone(UTC).isoformat()}
        query |= {"points": points} if points else {}
        tag_type, pages = self._tag(path)["type"], list(self._pages("history", tag=path, **query))
        rows = [(at, read_value(value, tag_type), state) for page in pages for at, value, state in page["samples"]]
        rows += [(since, None, "gap") for since in {since for page in pages for since, _ in page["gaps"]}]
        rows.sort(key=lambda row: row[0])
        index = pandas.to_datetime([at for at, _, _ in rows], utc=True).rename("time")
        values = [value for _, value, _ in rows]
        # Floats would round 64-bit integers. A tag whose type was changed has mixed values.
        dtype = {"bool": "boolean", "string": "string", "u64": "UInt64", "i64": "Int64"}.get(tag_type, "float64")
        try:
            column = pandas.Series(values, index=index, dtype=dtype)
        except (TypeError, ValueError):
            column = pandas.Series(values, index=index, dtype="object")
        return column.to_frame("value").assign(quality=[quality for _, _, quality in rows])

    def _tag(self, path: str) -> Json:
        return self.get("tags/" + quote(path, safe=""))

    def _pages(self, route: str, **query: str | int) -> Iterator[Json]:
        page = self.get(route, **query)
        yield page
        while page["next"]:
            page = self.get(route, **query, after=page["next"])
            yield page


def _answer(response: httpx.Response) -> Json:
    is_json = "json" in response.headers.get("content-type", "")
    if not is_json:
        raise ApiError(response.status_code, f"The server answered {response.status_code}, and not as Plantward does.")
    answer: Json = response.json()
    if not response.is_success:
        raise ApiError(response.status_code, answer.get("detail", ""))
    return answer


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"

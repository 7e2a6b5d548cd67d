"""The WebSocket, kept alive."""

import json
import ssl
import time
from collections.abc import Callable, Generator
from dataclasses import replace

from websockets.exceptions import InvalidStatus, WebSocketException
from websockets.sync.client import connect

from .model import ApiError, Sample, read_sample

# The host sends a heartbeat each second.
SILENCE_SECONDS = 3.0
RETRY_SECONDS = 1.0


def follow(
    url: str, token: str, tls: ssl.SSLContext | None, paths: list[str], type_of: Callable[[str], str]
) -> Generator[Sample, None, None]:
    shown: dict[str, Sample] = {}
    types = {path: type_of(path) for path in paths}
    while True:
        try:
            headers = {"Authorization": f"Bearer {token}"}
            with connect(
                url, additional_headers=headers, ssl=tls, proxy=None, max_size=None, close_timeout=0.2
            ) as link:
                link.send(json.dumps({"type": "subscribe", "tags": paths}))
                while True:
                    message = json.loads(link.recv(SILENCE_SECONDS))
                    if message["type"] == "error":
                        raise ApiError(400, message["detail"])
                    if message.get("missing"):
                        raise ApiError(404, f'There is no tag "{message["missing"][0]}".')
                    for fields in message.get("values", []):
                        sample = read_sample(fields, types[fields["path"]])
                        if shown.get(sample.path) != sample:
                            shown[sample.path] = sample
                            yield sample
        except InvalidStatus as refusal:
            if refusal.response.status_code in (401, 403):
                raise ApiError(refusal.response.status_code, "The token is wrong, or has been removed.") from None
        except (OSError, WebSocketException):
            pass
        for path, sample in shown.items():
            if sample.quality in ("good", "uncertain"):
                shown[path] = replace(sample, quality="stale")
                yield shown[path]
        time.sleep(RETRY_SECONDS)

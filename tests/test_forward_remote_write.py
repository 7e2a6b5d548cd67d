"""Remote write: to a real VictoriaMetrics, and to a server whose answers a test chooses."""

import base64
import itertools
import json
import re
import threading
import time
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pyarrow
import pytest
from forward_peers import Relay
from forward_steps import (
    HOUR,
    ODD_PATH,
    backfill,
    busy_tags,
    dashboard,
    fill_in,
    forward_alarm,
    history_notes,
    memory_tag,
    millis,
    now,
    recorded,
    rfc3339,
    status,
    wait_until_sent,
    wait_until_stored,
    write,
)
from host import wait_for
from scripted_device import TAGS

pytest_plugins = ["forward_fixtures"]

REPEAT = "repeat = '1s'\n"


def one_a_millisecond(samples):
    """As a series holds them. A device's first two polls can share a millisecond."""
    return itertools.accumulate(samples, lambda last, sample: (max(last[0] + 1, sample[0]), sample[1]))


def drawn(victoria, path, start, end):
    """What each query of the dashboard gives for one tag, every 200 ms."""
    pattern = json.dumps(re.sub(r"[\\.*|()]", r"\\\g<0>", path), ensure_ascii=False)[1:-1]
    variables = {"$node": "main", "$tag": pattern, "$lookback": "2s", "$__interval": "200ms"}
    queries = [target["expr"] for panel in dashboard("victoriametrics")["panels"] for target in panel["targets"]]
    span = {"start": start / 1000, "end": end / 1000, "step": "200ms", "nocache": 1}
    answers = [victoria.ask("query_range", query=fill_in(query, variables), **span).json() for query in queries]
    return [answer["data"]["result"] for answer in answers]


def test_after_kills_of_both_sides_and_a_lost_reply_each_point_is_there_once(start_host, scripted, victoria):
    with closing(Relay(victoria.port)) as relay:
        tags = TAGS + busy_tags(scripted, 20) + memory_tag(ODD_PATH, "f32", "unit = 'm³'\ninitial = 77.5146")
        host = start_host(scripted.table() + tags + victoria.table(REPEAT + "alarm_after = '1s'", relay.port))
        wait_until_sent(host)
        relay.lose_reply_to(lambda sent: b"plantward_value" in sent)
        wait_for(lambda: relay.lost)
        wait_until_sent(host)

        # It loses what it took in the last seconds.
        victoria.kill()
        for level in range(1, 13):
            scripted.registers[0] = level
            host.api.wait_for_tag("level", value=level)
        assert "Forwarding to vm fails" in wait_for(lambda: forward_alarm(host))
        wait_until_stored(host)
        host.kill()
        victoria.start()
        host.start().api.wait_for_tag("setpoint", quality="good")
        assert host.api.command("force", "setpoint", 9)["outcome"] == "done"
        until = wait_until_sent(host)

    for path in ("busy/0", "busy/19"):
        assert set(one_a_millisecond(recorded(host, path, to=rfc3339(until)))) <= set(victoria.points(path))
    assert set(recorded(host, "level")) <= set(victoria.points("level"))
    for labels, points in victoria.series("{node='main'}"):
        assert len({moment for moment, _ in points}) == len(points), labels
    assert {value for _, value in victoria.points("setpoint", ",forced='true'")} == {9}
    assert victoria.series("{tag='note'}") == []

    [(start, _), (restart, _)] = recorded(host, ODD_PATH)
    [(down, _)] = host.api.json("history", tag=ODD_PATH)["gaps"]
    [line], least, greatest, [gaps] = drawn(victoria, ODD_PATH, start, until)
    assert (line["metric"]["unit"], gaps["metric"]["cause"]) == ("m³", "break")
    assert {value for curve in [line, *least, *greatest] for _, value in curve["values"]} == {"77.5146"}
    times = [round(moment * 1000) for moment, _ in line["values"]]
    steps = range(times[0], min(until, restart + 1500), 200)
    assert times[0] - start <= 200
    assert [step for step in times if step in steps] == [step for step in steps if not millis(down) <= step < restart]


def test_older_history_arrives_as_lines_and_is_read_back(start_host, victoria):
    kinds = {"bool": True, "u32": 2**32 - 1, "u64": "9007199254740991"}
    tags = memory_tag(ODD_PATH) + "".join(memory_tag(kind, kind) for kind in kinds)
    host, start = start_host(tags), now() - 9 * HOUR
    levels = [(start + 1000 * n, 570.25 if n == 777 else -3 if n == 778 else n % 7) for n in range(1200)]
    backfill(host, ODD_PATH, levels, until=rfc3339(levels[-1][0] + 10_500))
    for kind, value in kinds.items():
        backfill(host, kind, [(start, value)], until=rfc3339(start + 500))
    host.write_plant(tags + victoria.table(REPEAT))
    host.reload()
    wait_until_sent(host)
    last, held = levels[-1]
    repeats = [(last + 1000 * n, held) for n in range(1, 11)]
    assert victoria.points(ODD_PATH) == [*levels, *repeats, (last + 10_500, None)]

    old, tags = (
        {"from": rfc3339(start - HOUR), "to": rfc3339(start + HOUR)},
        tags + "[retention.default]\nkeep = '1h'\n",
    )
    host.write_plant(tags + victoria.table(REPEAT))
    host.reload()
    wait_for(lambda: not any(recorded(host, path, **old)[:-1] for path in [ODD_PATH, *kinds]), 40)
    host.write_plant(tags + victoria.table(REPEAT + "read_back = true"))
    host.reload()
    assert recorded(host, ODD_PATH, **old) == levels
    assert {kind: recorded(host, kind, **old) for kind in kinds} == {kind: [(start, to)] for kind, to in kinds.items()}
    reduced = recorded(host, ODD_PATH, points=20, **old)
    assert len(reduced) <= 20 and {levels[777], levels[778]} < set(reduced) <= {*levels, *repeats}
    page = host.api.json("history", tag=ODD_PATH, **{**old, "from": rfc3339(last - 1500)})
    assert (page["before"][1], millis(page["gaps"][0][0])) == (levels[-3][1], last + 10_500)


def test_a_wrong_path_is_an_alarm_and_costs_no_sample(start_host, victoria):
    table = victoria.table("alarm_after = '1s'").replace("victoriametrics", "remote-write")
    host = start_host(memory_tag("a") + table.replace("/write", "/wrong"))
    write(host, "a", 1, 2)
    assert "unsupported path" in wait_for(lambda: forward_alarm(host))
    host.write_plant(memory_tag("a") + table)
    host.reload()
    wait_until_sent(host)
    assert [value for _, value in victoria.points("a")] == [1, 2]


class Receiver(BaseHTTPRequestHandler):
    """Answers each request that has samples with the next of the server's `answers`, and then with 204."""

    protocol_version = "HTTP/1.1"

    def log_message(self, *_):
        pass

    def do_POST(self):
        body, answer = self.rfile.read(int(self.headers["Content-Length"])), (204, {})
        if body != b"\0":
            self.server.requests.append((time.monotonic(), self.headers, body))
            answer = self.server.answers.pop(0) if self.server.answers else answer
        text = b"" if answer[0] == 204 else f"out of order, {self.headers['Authorization']}".encode()
        self.send_response(answer[0])
        for header in {"Content-Length": len(text), **answer[1]}.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(text)


@pytest.fixture
def receiver(authority):
    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.socket = authority.context.wrap_socket(server.socket, server_side=True)
        server.requests, server.answers = [], []
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_busy_store_is_tried_again_and_a_refusal_is_an_alarm(start_host, receiver, authority, tmp_path):
    (tmp_path / "password").write_text("s3cret")
    keys = f"url = 'https://127.0.0.1:{receiver.server_address[1]}/push'\nca = '{authority.ca}'\nuser = 'u'\n"
    keys += f"password = 'file:{tmp_path}/password'\n"
    receiver.answers = [(429, {"Retry-After": 1}), (503, {}), (204, {}), (400, {})]
    host = start_host(memory_tag("a", more="initial = 1") + f"[forwards.far]\nkind = 'remote-write'\n{keys}")
    wait_for(lambda: len(receiver.requests) == 3)
    (first, headers, body), (second, _, again), (_, _, once_more) = receiver.requests
    assert body == again == once_more and second - first >= 1
    login = base64.b64encode(b"u:s3cret").decode()
    names = ["Content-Type", "Content-Encoding", "X-Prometheus-Remote-Write-Version", "Authorization"]
    assert [headers[name] for name in names] == ["application/x-protobuf", "snappy", "0.1.0", f"Basic {login}"]
    message = pyarrow.decompress(body, body[0], "snappy", asbytes=True)
    assert re.findall(rb"__name__|node|quality|tag|unit", message) == [b"__name__", b"node", b"quality", b"tag"]

    write(host, "a", 2)
    assert "400 Bad Request: out of order" in wait_for(lambda: forward_alarm(host))
    assert "far refused" in wait_for(lambda: history_notes(host, "far"))[0]
    write(host, "a", 3)
    wait_until_sent(host)
    assert (status(host)["samples_sent"], status(host)["samples_refused"], len(receiver.requests)) == (2, 1, 5)
    assert login not in host.log() + host.api.get("forwards").text + host.api.get("journal").text

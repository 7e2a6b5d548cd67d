"""The Python client against the real host."""

import re
import signal
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pandas
import pytest
from forward_peers import Relay
from history_client import backfill
from host import ROOT
from plantward import ApiError, Client, NotDone
from scripted_device import TAGS

ODD = 'Tank "A" 100% #1?/é'
MORE = f"""
[tags.count]
type = "u64"
writable = true
[tags.'{ODD}']
type = "f64"
initial = 1.5
[alarms.high]
tag = "setpoint"
above = 900
"""


@pytest.fixture
def host(start_host, scripted):
    host = start_host(scripted.table() + TAGS + MORE)
    host.api.wait_for_tag("level", quality="good")
    return host


@pytest.fixture
def plant(host):
    with Client(host.url, host.token("operator")) as plant:
        yield plant


def test_it_reads_writes_and_tells_refusals(plant, scripted):
    plant.write("count", 2**64 - 1)
    plant.write("note", "42")
    assert [plant.read(path).value for path in ("count", "note", ODD)] == [2**64 - 1, "42", 1.5]
    assert [sample.path for sample in plant.read_all("l")] == ["level"]
    with pytest.raises(NotDone, match="refused") as refusal:
        plant.write("setpoint", 1001)
    assert (refusal.value.outcome.outcome, scripted.writes) == ("refused", [])
    with pytest.raises(ApiError, match="takes the role engineer"):
        plant.command("force", "level", 1)
    with pytest.raises(ApiError, match="no tag"):
        plant.read("nothing")


def test_a_command_whose_answer_is_lost_is_asked_after_and_happens_once(host, scripted):
    with closing(Relay(host.port)) as relay, Client(f"http://127.0.0.1:{relay.port}", host.token("operator")) as plant:
        relay.lose_reply_to(lambda sent: b"setpoint" in sent)
        plant.write("setpoint", 7)
        assert (relay.lost, scripted.writes) == (1, [(1, 7)])


def test_a_subscription_turns_stale_while_the_host_is_silent_and_goes_on_after(host, plant, scripted):
    with closing(plant.subscribe("level")) as samples:
        assert next(samples).value == 0
        scripted.registers[0] = 5
        assert next(samples).value == 5
        host.process.send_signal(signal.SIGSTOP)
        stale = next(samples)
        assert (stale.value, stale.quality) == (5, "stale")
        host.kill()
        scripted.registers[0] = 6
        host.start()
        assert next(sample for sample in samples if sample.quality == "good").value == 6
        host.api.delete("tokens/2").raise_for_status()
        with pytest.raises(ApiError, match="removed"):
            list(samples)


def test_history_is_a_frame_with_every_page_exact_integers_and_its_gaps(host, plant):
    start = datetime(2020, 1, 1, tzinfo=UTC)
    samples = [(start.timestamp() + second, str(2**63 + second)) for second in range(10_500)]
    backfill(host.api, "count", samples, until=samples[-1][0] + 1)
    frame = plant.history("count", start, start + timedelta(days=1))
    assert list(frame["value"][:-1]) == [2**63 + second for second in range(10_500)]
    assert (frame.index[0], frame["quality"].iloc[-1]) == (start, "gap") and frame["value"].iloc[-1] is pandas.NA
    assert len(plant.history("count", start, start + timedelta(days=1), points=100)) <= 101
    with pytest.raises(ValueError, match="zone"):
        plant.history("count", datetime(2020, 1, 1))


def test_the_token_goes_out_unencrypted_only_on_request_and_a_hosts_certificate_is_checked(make_host):
    with pytest.raises(ValueError, match="unencrypted"):
        Client("http://plant.invalid", "token")
    host = make_host(MORE.partition("[alarms")[0], "https = true")
    host.url = host.url.replace("http", "https")
    token = host.start().token("viewer")
    with Client(host.url, token) as plant, pytest.raises(Exception, match="CERTIFICATE_VERIFY_FAILED"):
        plant.read(ODD)
    with Client(host.url, token, ca=host.data / "certificate.pem") as plant, closing(plant.subscribe(ODD)) as samples:
        assert next(samples).value == 1.5


def test_the_manuals_example_runs(start_host, monkeypatch, capsys):
    tags = '[tags."tank1/setpoint"]\ntype = "f64"\nwritable = true\n'
    host = start_host(tags + '[tags."tank1/level"]\nformula = "[tank1/setpoint]"\nalarms = { high = 4 }\n')
    monkeypatch.setenv("PLANTWARD_TOKEN", host.token("operator"))
    [example] = re.findall("```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    exec(example.replace("http://127.0.0.1:8080", host.url))
    assert host.api.tag("tank1/setpoint")["value"] == 4.2 and "4.2 good" in capsys.readouterr().out

"""Exports from the API and the command line, read back with csv, openpyxl and pyarrow."""

import csv
import io
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
import openpyxl
import pytest
from host import plantward, wait_for
from past import NOTE, TAGS, seed
from pyarrow import parquet

DAY = {"from": "2025-03-01", "to": "2025-03-02"}
TEXTS = ["=1+1", "-2", 'a;b,"c"\nd', "1.5 °C", "\x01\uffff"]
# Far more than any buffer on the way holds.
ENDLESS = {"tags": ["tank/level"], "from": "2025-01-01", "to": "2025-12-01", "every": "1s"}


@pytest.fixture
def host(start_host):
    return start_host(TAGS)


def export(host, *tags, **options):
    response = host.api.get("history/export", params={"tag": tags, **options})
    assert response.status_code == 200, response.text
    return response.content


def read_csv(content, delimiter=","):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline=""), delimiter=delimiter))


def read_xlsx(content):
    return list(openpyxl.load_workbook(io.BytesIO(content)).active.iter_rows(min_row=2))


def read_parquet(content):
    return parquet.read_table(io.BytesIO(content)).to_pylist()


def pick(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]


def test_every_format_keeps_large_integers_exact_and_text_as_text(host):
    up, down = 2**64 - 1, -(2**53) - 1
    for tag, values in {"meter/up": [str(up)], "meter/down": [str(down)], "tank/level": [0.1], NOTE: TEXTS}.items():
        seed(host, tag, "2025-03-01T12:00:00Z", 60, values)

    def good(read, name, is_good=lambda row: row["quality"] == "good"):
        return list(filter(is_good, read(export(host, "meter", "tank/level", NOTE, format=name, **DAY))))

    guarded = ["'=1+1", "'-2", *TEXTS[2:]]
    rows = good(read_csv, "csv")
    assert [row["value"] for row in rows] == [str(down), str(up), "0.1", *guarded]
    assert pick(rows[2:4], "tag", "unit") == [("tank/level", "m"), (f"'{NOTE}", "")]
    rows = good(lambda content: read_csv(content, ";"), "csv-semicolon")
    assert [row["value"] for row in rows] == [str(down), str(up), "0,1", *guarded]

    rows = good(read_xlsx, "xlsx", lambda row: row[4].value == "good")
    assert [row[2].value for row in rows[:-1]] == [str(down), str(up), 0.1, *TEXTS[:-1]]
    assert {cell.data_type for row in rows[3:] for cell in row[1:3]} == {"s"}
    assert (rows[3][0].value, rows[3][1].value) == (datetime.fromisoformat("2025-03-01 12:00"), NOTE)

    rows = good(read_parquet, "parquet")
    numbers = [(float(down), down, None), (float(up), up, None), (0.1, None, None)]
    assert pick(rows, "value", "value_exact", "value_text") == numbers + [(None, None, text) for text in TEXTS]
    assert pick(rows[3:4], "time", "tag") == [(datetime(2025, 3, 1, 12, tzinfo=UTC), NOTE)]


def test_quality_forcing_and_gaps_are_in_the_file(small_host, scripted):
    api, began = small_host.api, datetime.now(UTC) - timedelta(minutes=1)

    def states():
        return pick(read_csv(export(small_host, "level", **{"from": began.isoformat()})), "quality", "forced")

    api.command("force", "level", 9)
    api.wait_for_tag("level", forced=True)
    api.command("release", "level")
    scripted.close()
    wait_for(lambda: states()[-1] == ("gap", "false"))
    told = states()
    assert told[:2] == [("good", "false"), ("good", "true")]
    assert ("stale", "false") in told


def test_a_range_begins_with_the_value_that_held_and_leaves_its_end_out(host):
    seed(host, "tank/level", "2025-02-28T12:00:00Z", 12 * 3600, [1, 2, None, 4])
    rows = read_csv(export(host, "tank/", **{**DAY, "from": "2025-03-01 06:00"}))
    assert pick(rows, "time", "tag", "value", "quality", "note") == [
        ("2025-03-01T06:00:00.000Z", "tank/inflow", "", "gap", "nothing is recorded"),
        ("2025-03-01T06:00:00.000Z", "tank/level", "2", "good", "held since 2025-03-01T00:00:00.000Z"),
        ("2025-03-01T12:00:00.000Z", "tank/level", "", "bad", "no-value"),
    ]


def test_the_hour_that_comes_twice_is_told_apart_and_a_wrapping_counter_adds_up(host):
    seed(host, "tank/inflow", "2025-10-24T21:00:00Z", 3600, [(65_000 + 100 * hour) % 65_536 for hour in range(80)])
    berlin = {"time_zone": "Europe/Berlin", "from": "2025-10-26 02:00", "to": "2025-10-26 03:00"}
    times = [row["time"] for row in read_csv(export(host, "tank/inflow", **berlin))]
    assert times == ["2025-10-26T02:00:00.000+02:00", "2025-10-26T02:00:00.000+01:00"]
    cells = [
        (row[0].value.hour, row[1].value) for row in read_xlsx(export(host, "tank/inflow", format="xlsx", **berlin))
    ]
    assert cells == [(2, "+02:00"), (2, "+01:00")]

    days = {**berlin, "from": "2025-10-25", "to": "2025-10-28", "figures": "total"}
    rows = read_parquet(export(host, "tank/inflow", format="parquet", every="day", **days))
    assert pick(rows, "total", "good_seconds") == [(100 * hours, 3600 * hours) for hours in (24, 25, 24)]
    rows = read_csv(export(host, "tank/", every="shift", starts="06:00,18:00", layout="wide", **days))
    assert pick(rows[:2], "tank/inflow total (m³)", "tank/level total (m)") == [("1200", ""), ("1300", "")]


def test_what_a_counter_counted_during_a_gap_is_in_the_row_in_which_the_gap_ends(host):
    seed(host, "tank/inflow", "2025-03-01T00:00:00Z", 3600, [10, 20, None])
    seed(host, "tank/inflow", "2025-03-01T09:00:00Z", 3600, [100, 105])
    rows = read_csv(export(host, "tank/inflow", every="4h", figures="total", **DAY))
    assert pick(rows[:3], "total", "good_seconds") == [("10", "7200"), ("", "0"), ("85", "7200")]


def test_the_command_gives_the_same_file_beside_a_host_and_without_one(host, tmp_path):
    values = [number % 500 / 4 for number in range(17_000)]
    seed(host, "tank/level", "2025-03-01T00:00:00Z", 1, values)
    served = export(host, "tank/level", **DAY)
    assert [float(row["value"]) for row in read_csv(served)[:-1]] == values

    command = ["export", "tank/level", "--from", DAY["from"], "--to", DAY["to"], "--data", host.data]
    done = plantward(*command, "--plant", host.file, "--output", tmp_path / "level.csv")
    assert (done.stdout, done.stderr.splitlines()[-1]) == ("", "Exported 17001 rows of 1 tag.")
    assert (tmp_path / "level.csv").read_bytes() == served
    host.stop()
    assert plantward(*command, "-o", tmp_path / "level.parquet").returncode == 0
    assert parquet.read_table(tmp_path / "level.parquet")["value"].to_pylist() == [*values, None]
    assert pick(read_csv(plantward(*command, "--every", "day").stdout.encode()), "max", "count") == [
        ("124.75", "17000")
    ]

    for more, status, says in [
        (["nothing"], 1, 'no tag or folder "nothing"'),
        (["--every", "day", "--figures", "total"], 1, "Give --wrap, or --plant"),
        (["--time-zone", "Berlin"], 2, "not a time zone"),
        (["-o", tmp_path / "level.xls"], 1, "no export as .xls"),
        (["-o", "/dev/full"], 1, "No space left"),
    ]:
        done = plantward(*command, *more)
        assert (done.returncode, says in done.stderr) == (status, True), done.stderr


def test_the_command_ends_in_a_gap_only_once_the_host_has_stopped(small_host):
    def qualities():
        printed = plantward("export", "level", "--from", "1h", "--data", small_host.data).stdout
        return [row["quality"] for row in read_csv(printed.encode())]

    assert wait_for(lambda: "good" in (found := qualities()) and found)[-1] == "good"
    small_host.stop()
    just_now = plantward("export", "level", "--from", datetime.now(UTC).isoformat(), "--data", small_host.data)
    assert [row["quality"] for row in read_csv(just_now.stdout.encode())] == ["gap"], just_now.stderr
    wait_for(lambda: qualities()[-1] == "gap")


def test_a_full_disk_leaves_no_file(host, small_disk):
    directory, prefix, holder = small_disk
    command = ["export", "tank/level", "--from", "2025-01-01", "--every", "1s", "--data", host.data]
    inside = Path(f"/proc/{holder}/root{directory}")
    (inside / "filler").write_bytes(bytes(23 << 20))
    done = plantward(*command, "-o", directory / "level.csv", prefix=prefix)
    assert (done.returncode, "No space left" in done.stderr) == (1, True), done.stderr
    done = plantward(*command, "-o", directory / "level.xlsx", prefix=[*prefix, "env", f"TMPDIR={directory}"])
    assert (done.returncode, "less than 128 MiB free" in done.stderr) == (1, True), done.stderr
    assert [file.name for file in inside.iterdir()] == ["filler"]


def test_a_request_that_does_not_fit_is_told_why(host):
    for change, says in [
        ({"tag": "tank/levle"}, "no tag or folder"),
        ({"from": "1 March"}, "is not a time"),
        ({"from": "2025-03-03"}, "must be before"),
        ({"timezone": "UTC"}, "unknown field `timezone`"),
        ({"format": "pdf"}, "not one of csv"),
        ({"figures": "mean"}, "need `every`"),
        ({"every": "shift"}, "when the shifts begin"),
        ({"every": "1ms", "from": "1970-01-01"}, "100 million"),
        ({"every": "day", "figures": "total", "wrap": "NaN"}, "above 0"),
    ]:
        response = host.api.get("history/export", params={"tag": "tank/level", **DAY, **change})
        assert (response.status_code, says in response.json()["detail"]) == (400, True), response.text


def test_two_exports_fill_their_lane_and_leave_trends_alone_and_none_that_is_cut_off_ends_well(host):
    api, other = host.api, host.client("viewer")
    ids = [api.post("exports", json=ENDLESS).json()["id"] for _ in range(2)]
    with ExitStack() as stack:
        cancelled, stopped = (stack.enter_context(api.stream("GET", f"exports/{id}/file")) for id in ids)
        assert wait_for(lambda: api.json(f"exports/{ids[0]}")["share"]) < 1
        assert other.post("exports", json=ENDLESS).status_code == 503
        assert other.json("history", tag="tank/level", points=100)["samples"] == []
        assert (other.delete(f"exports/{ids[0]}").status_code, api.get(f"exports/{ids[0]}/file").status_code) == (
            404,
            410,
        )

        assert api.delete(f"exports/{ids[0]}").json()["state"] == "cancelled"
        with pytest.raises(httpx.RemoteProtocolError):
            cancelled.read()
        assert len(read_csv(export(host, "tank/level", **DAY))) == 1
        host.stop()
        with pytest.raises(httpx.TransportError):
            stopped.read()


def test_a_client_that_hangs_up_ends_its_export(host):
    status = host.api.post("exports", json={**ENDLESS, "format": "xlsx"}).json()
    with host.api.stream("GET", f"exports/{status['id']}/file") as response:
        assert response.headers["content-disposition"].endswith('"history-2025-01-01-0000-to-2025-12-01-0000.xlsx"')
    assert wait_for(lambda: host.api.json(f"exports/{status['id']}")["error"]) == "The download was stopped."
    assert [host.api.post("exports", json=ENDLESS).status_code for _ in range(2)] == [201, 201]

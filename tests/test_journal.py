"""Searching and exporting the journal, and what it says of edits."""

import csv
import io
import sqlite3
import tomllib
from contextlib import closing
from datetime import UTC, datetime

import httpx
import openpyxl
import pytest
from host import free_port, wait_for

PLANT = """
[tags]
"tank1/note" = { type = "string", writable = true, initial = "" }
"tank1/inlet/count" = { type = "u64", writable = true, initial = "18446744073709551615" }
"tank10/level" = { type = "f32", writable = true, initial = 0.1 }
"""
ALARM = '[alarms."tank10/high"]\ntag = "tank10/level"\n'


def events(host, **filters):
    return host.api.get("journal", params=filters).raise_for_status().json()["events"]


def export(host, form, **filters):
    """The records as dictionaries, read by a library that is not ours."""
    response = host.api.get("journal/export", params={"format": form, **filters})
    assert response.status_code == 200, response.text
    assert response.headers["content-disposition"].endswith(f'.{form}"')
    if form == "csv":
        return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"), newline="")))
    titles, *rows = openpyxl.load_workbook(io.BytesIO(response.content)).active.iter_rows()
    assert all(cell.data_type != "f" for row in rows for cell in row)
    return [{title.value: cell.value for title, cell in zip(titles, row, strict=True)} for row in rows]


def edits(host, revisions):
    """Waits for that many summaries. Returns the last one, and the changes that came with it."""

    def summaries():
        return [event for event in events(host, kind="configuration", target="main") if not event["change"]]

    wait_for(lambda: len(summaries()) >= revisions)
    numbers = [0] + [summary["number"] for summary in summaries()]
    assert len(numbers) == revisions + 1
    *changes, summary = events(host, kind="configuration", after=numbers[-2], limit=10_000)
    fields = ["key", "old", "new"]
    return summary["text"], [(event["target"], *(event["change"][field] for field in fields)) for event in changes]


def test_filters_combine_and_a_folder_takes_only_what_is_below_it(start_host):
    host = start_host(PLANT)
    host.api.write("tank1/note", "a")
    host.client("operator", "Night").write("tank1/inlet/count", 1)
    host.api.write("tank10/level", 2)

    def targets(**filters):
        return [event["target"] for event in events(host, **filters)]

    assert targets(path="tank1") == targets(path="tank1/") == ["tank1/note", "tank1/inlet/count"]
    assert targets(path="tank1/note") == targets(path="tank1", user="admin-script") == ["tank1/note"]
    assert targets(target="tank1") == []
    assert targets(user="night") == ["tank1/inlet/count"]
    assert targets(kind="command,token", order="newest", limit=3) == ["tank10/level", "tank1/inlet/count", "Night"]
    assert targets(kind="", path="/", user="") == targets()
    assert '"comand" is not one of command' in host.api.get("journal?kind=comand").json()["detail"]


def test_exports_have_old_and_new_values_with_all_their_digits(start_host):
    host = start_host(PLANT + ALARM + "above = 1")
    host.api.write("tank1/inlet/count", "9007199254740993", comment="Zähler, neu")
    host.api.write("tank10/level", 2.5)
    wait_for(lambda: events(host, kind="alarm"))
    listed = events(host, kind="command,alarm")

    def columns(row):
        return [row[title] for title in ["action", "old", "new", "value"]]

    count, level, alarm = export(host, "csv", kind="command,alarm")
    assert columns(count) == ["write", "18446744073709551615", "9007199254740993", ""]
    assert (count["time"], count["user"], count["comment"]) == (listed[0]["time"], "admin-script", "Zähler, neu")
    assert columns(level) == ["write", "0.1", "2.5", ""]
    assert columns(alarm) == ["raised", "normal", "unacknowledged", "2.5"]

    alarm, level, count = export(host, "xlsx", kind="command,alarm", order="newest")
    assert columns(count) == ["write", "18446744073709551615", "9007199254740993", None]
    assert count["time"].replace(tzinfo=UTC) == datetime.fromisoformat(listed[0]["time"])
    assert columns(level) == ["write", 0.1, 2.5, None]
    assert columns(alarm) == ["raised", "normal", "unacknowledged", 2.5]


def test_what_users_typed_stays_text_in_a_spreadsheet(start_host):
    host = start_host(PLANT)
    risky = ["=1+1", "+1", "-1+2", "@SUM(A1)", "\t=1", " =1", "'quoted"]
    plain = ['a,"b"\n=c', "<r><t>x</t></r>", "{=A1}", "007"]
    for text in risky + plain:
        assert host.api.write("tank1/note", text)["outcome"] == "done"
    assert [row["new"] for row in export(host, "csv", path="tank1")] == [f"'{text}" for text in risky] + plain
    assert [row["new"] for row in export(host, "xlsx", path="tank1")] == risky + plain


def put_in(host, records):
    """Adds records as (kind, text), much faster than a plant would make them."""
    with closing(sqlite3.connect(host.data / "state.db")) as database, database:
        insert = "INSERT INTO journal (time, kind, target, text, hash) VALUES (0, ?, '', ?, x'')"
        database.executemany(insert, records)


@pytest.mark.parametrize(("count", "text"), [(100_001, ""), (2_100, "x" * 32_000)], ids=["records", "text"])
def test_what_is_too_much_for_xlsx_is_refused_and_csv_has_it_all(make_host, count, text):
    host = make_host(PLANT)
    put_in(host, [("device", text)] * count)
    refused = host.start().api.get("journal/export?format=xlsx&kind=device")
    assert refused.status_code == 422 and "export it as CSV" in refused.json()["detail"]
    assert [int(row["number"]) for row in export(host, "csv", kind="device")] == list(range(2, count + 2))


def test_text_that_no_cell_holds_says_that_it_was_cut(make_host):
    host = make_host(PLANT)
    put_in(host, [("device", "é" * 40_000)])
    assert export(host.start(), "xlsx", kind="device")[0]["text"].endswith("the CSV export has the whole text]")
    assert export(host, "csv", kind="device")[0]["text"] == "é" * 40_000


def test_a_csv_that_cannot_be_finished_fails_to_download(make_host):
    host = make_host(PLANT)
    put_in(host, [("device", "")] * 3_000 + [("device", "on the lost page")] + [("device", "")] * 3_000)
    host.start()
    with (host.data / "state.db").open("r+b") as database:
        content = database.read()
        page_size = int.from_bytes(content[16:18])
        database.seek(content.index(b"on the lost page") // page_size * page_size)
        database.write(bytes(page_size))
    with pytest.raises(httpx.RemoteProtocolError):
        host.api.get("journal/export?format=csv")


def test_an_export_needs_a_login_and_a_known_format(start_host):
    host = start_host(PLANT)
    assert host.client().get("journal/export?format=csv").status_code == 401
    assert host.client("viewer").get("journal/export?format=csv").status_code == 200
    assert "`csv` or `xlsx`" in host.api.get("journal/export?format=pdf").json()["detail"]


def test_a_reload_is_journalled_key_by_key_in_the_plant_files_words(start_host, scripted):
    host = start_host(scripted.table() + PLANT + 'gone = { type = "bool" }\n' + ALARM + "above = 4.5")
    summary, changes = edits(host, 1)
    assert summary.endswith("is the first here, with 1 device, 4 tags and 1 alarm.") and changes == []

    plant = PLANT.replace("initial = 0.1", 'initial = 0.1, unit = "m"')
    new = 'new = { type = "i16", description = "a\\t\\"b\\"", writable = true, range = [0, 5] }\n'
    alarm = ALARM + 'above = 4.8\npriority = "high"'
    host.write_plant(scripted.table() + 'description = "Pumps"\n' + plant + new + alarm, 'login_idle = "5m"')
    host.reload()
    summary, changes = edits(host, 2)
    assert summary.endswith("It added 1 tag. It removed 1 tag. It changed 1 node, 1 device, 1 tag, 1 alarm.")
    node, device, gone, added, *rest = changes
    assert node == ("main", "login_idle", '"30m"', '"5m"')
    assert device[1:] == ("description", None, '"Pumps"')
    assert gone == ("gone", None, '{ type = "bool", writable = false, history = true }', None)
    assert tomllib.loads(f"new = {added[3]}")["new"] == tomllib.loads(new)["new"] | {"history": True}
    assert rest == [
        ("tank10/level", "unit", None, '"m"'),
        ("tank10/high", "above", "4.5", "4.8"),
        ("tank10/high", "priority", '"medium"', '"high"'),
    ]
    row = export(host, "xlsx", target="tank10/high")[0]
    assert [row[title] for title in ["action", "key", "old", "new"]] == ["changed", "above", 4.5, 4.8]


def test_an_edit_while_the_host_was_down_is_journalled_once_and_a_comment_is_none(start_host):
    host = start_host(PLANT + ALARM + "above = 1")
    for alarm in ["above = 1 # as before", "below = 1", "below = 1"]:
        host.stop()
        host.write_plant(PLANT + ALARM + alarm)
        host.start()
    host.stop()
    assert edits(host.start(), 2)[1] == [("tank10/high", "above", "1", None), ("tank10/high", "below", None, "1")]


def test_a_huge_edit_is_bounded_says_so_and_hides_no_changed_limit(start_host):
    host = start_host(PLANT + ALARM + "above = 1")
    many = "".join(f'a{number} = {{ type = "bool" }}\n' for number in range(1_200))
    host.write_plant(PLANT + many + ALARM + "above = 2")
    host.reload()
    summary, changes = edits(host, 2)
    assert summary.endswith("It added 1200 tags. It changed 1 alarm. 200 of these edits have no record of their own.")
    assert len(changes) == 1_001 and changes[-1] == ("tank10/high", "above", "1", "2")


def test_an_edit_of_notifications_is_noted_without_its_values(start_host):
    def plant(address):
        channel = f'[channels.mail]\nkind = "mail"\nserver = "127.0.0.1:{port}"\nfrom = "{address}"\n'
        return PLANT + channel

    port = free_port()
    host = start_host(plant("old@example.org"))
    host.write_plant(plant("new@example.org"))
    host.reload()
    summary, changes = edits(host, 2)
    assert summary.endswith("It changed the notifications.") and changes == [("notifications", None, None, None)]

"""The journal's chain and seal, against edits of the test's own data directory."""

import re
import shutil
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from chain import recompute
from disk import fill
from host import plantward, wait_for

PLANT = '[tags.note]\ntype = "string"\nwritable = true\n'


def verify(host, *options):
    return plantward("journal", "verify", "--data", host.data, *options, prefix=host.prefix)


def findings(host, *options):
    done = verify(host, *options)
    assert (done.returncode, done.stdout) == (1, ""), done.stdout
    return done.stderr


def wait_until_sealed(host):
    wait_for(lambda: "All are sealed" in host.cli("journal", "verify"))


def logged_heads(host):
    return re.findall(r"The journal's head is (\S+),", host.log())


def edit(host, script):
    with closing(sqlite3.connect(host.data / "state.db")) as database:
        database.executescript(script)


@pytest.fixture
def stopped(start_host):
    """A host that has left 10 records: a token, its start, its revision, six commands and its stop."""
    host = start_host(PLANT)
    wait_for(lambda: len(host.api.json("journal")["events"]) == 3)
    for number in range(6):
        host.api.write("note", f"é{number}")
    host.stop()
    assert "It has 10 records. All are sealed" in verify(host).stdout
    return host


def test_keygen_prints_one_lasting_key_and_keeps_its_file_private(tmp_path):
    with ThreadPoolExecutor() as pool:
        [key] = set(pool.map(lambda _: plantward("keygen", "--data", tmp_path / "new").stdout, range(4)))
    file = tmp_path / "new/host.key"
    assert re.fullmatch("[0-9a-f]{64}\n", key) and file.stat().st_mode & 0o777 == 0o600
    file.write_text("garbage")
    assert "host.key is damaged" in plantward("keygen", "--data", file.parent).stderr
    assert file.read_text() == "garbage"


def test_the_manual_is_enough_to_check_the_hashes_and_the_signature(stopped, tmp_path):
    recompute(stopped)
    assert verify(stopped).returncode == 0
    number, digest, signature = logged_heads(stopped)[-1].split(":")
    assert number == "10"
    (tmp_path / "key").write_bytes(bytes.fromhex("302a300506032b6570032100" + stopped.cli("keygen")))
    (tmp_path / "message").write_bytes(b"plantward journal head 1\0" + (10).to_bytes(8) + bytes.fromhex(digest))
    (tmp_path / "signature").write_bytes(bytes.fromhex(signature))
    command = "openssl pkeyutl -verify -pubin -keyform DER -inkey key -rawin -in message -sigfile signature"
    subprocess.run(command.split(), cwd=tmp_path, check=True)


def test_verifying_leaves_every_file_as_it_is(stopped):
    def files():
        return {file: file.is_file() and file.read_bytes() for file in stopped.data.rglob("*")}

    before = files()
    assert verify(stopped).returncode == 0 and files() == before
    assert "no data directory" in plantward("journal", "verify", "--data", stopped.data / "typo").stderr


@pytest.mark.parametrize(
    ("script", "finding"),
    [
        ("UPDATE journal SET user = 'other' WHERE number = 5", "Record 5 is edited"),
        ("DELETE FROM journal WHERE number = 5", "Record 5 is missing"),
        ("DELETE FROM journal WHERE number < 4", "Records 1 to 3 are missing"),
        (
            "UPDATE journal SET number = -number WHERE number IN (5, 6);"
            "UPDATE journal SET number = 11 + number WHERE number < 0",
            "Records 5 to 7 are edited, moved",
        ),
        ("DELETE FROM journal WHERE number = 10", "Record 10 is cut off"),
        ("DELETE FROM journal", "Records 1 to 10 are cut off"),
    ],
)
def test_a_changed_journal_fails_with_the_records_named_also_after_more_starts(stopped, script, finding):
    edit(stopped, script)
    assert finding in findings(stopped)
    for _ in range(2):
        assert stopped.start().api.write("note", "the plant runs on")["outcome"] == "done"
        stopped.stop()
        assert finding in findings(stopped)


def test_a_record_that_cannot_be_read_hides_no_other(stopped):
    edit(stopped, "UPDATE journal SET detail = '{' WHERE number = 5")
    api = stopped.start().api
    for query in [{}, {"kind": "command"}]:
        events = {event["number"]: event for event in api.json("journal", **query)["events"]}
        assert events[5]["text"] == "Record 5 is damaged."
        assert [events[number]["command"]["value"] for number in (4, 6)] == ["é0", "é2"]
    assert "Record 5 is damaged." in api.get("journal/export", params={"format": "csv"}).text
    assert "Record 5 is edited" in findings(stopped)


def test_a_cut_stays_visible_under_what_the_command_line_wrote_on_top(stopped):
    edit(stopped, "DELETE FROM journal WHERE number > 8")
    for _ in range(3):
        stopped.token("viewer")
    assert "Record 10 does not match the seal" in findings(stopped)
    assert "did not match its seal" in wait_for(lambda: stopped.start().api.json("status")["warnings"])[0]
    stopped.stop()
    assert "Record 12 says that the host found its seal broken" in findings(stopped)
    assert verify(stopped, "--from", 13).returncode == 0


def test_a_cut_under_a_running_host_is_not_sealed_over(stopped):
    stopped.start().api.write("note", "x")
    wait_until_sealed(stopped)
    edit(stopped, "DELETE FROM journal WHERE number > 8")
    wait_for(lambda: stopped.api.json("journal", kind="seal-broken")["events"])
    stopped.stop()
    assert "Records 9 to 12 are cut off" in findings(stopped)


@pytest.mark.parametrize(
    ("file", "change", "finding"),
    [
        ("journal.seal", Path.unlink, "is missing, although a host has run here"),
        ("journal.seal", lambda file: file.write_text(file.read_text().replace(" 10:", " 0:")), "signature is wrong"),
        ("host.key", lambda file: (file.unlink(), plantward("keygen", "--data", file.parent)), "is by the key"),
    ],
)
def test_an_emptied_journal_is_not_covered_by_changing_the_seal_or_the_key(stopped, file, change, finding):
    edit(stopped, "DELETE FROM journal")
    change(stopped.data / file)
    assert finding in findings(stopped)
    stopped.start().stop()
    assert finding in findings(stopped)


def test_a_recomputed_chain_fails_the_seal_and_logged_heads_narrow_it_down(stopped):
    edit(stopped, "UPDATE journal SET text = 'rewritten' WHERE number = 10")
    recompute(stopped)
    assert "Record 10 does not match the seal" in findings(stopped)
    assert "The head for record 1 still holds" in findings(stopped, "--head", logged_heads(stopped)[0])


def test_only_the_outside_log_catches_a_rewrite_that_is_signed_with_the_key(stopped):
    key, head = stopped.cli("keygen"), logged_heads(stopped)[-1]
    assert verify(stopped, "--key", key, "--head", head).returncode == 0
    edit(stopped, "UPDATE journal SET kind = 'device' WHERE kind = 'host'")
    recompute(stopped)
    for name in ["journal.seal", "history.db"]:
        (stopped.data / name).unlink()
    stopped.start().stop()
    assert verify(stopped, "--key", key).returncode == 0
    assert "Record 10 does not match the given head" in findings(stopped, "--key", key, "--head", head)

    shutil.rmtree(stopped.data)
    stopped.start().stop()
    assert f"and not by {key}" in findings(stopped, "--key", key)
    assert "is not signed by the key" in findings(stopped, "--head", head)


def test_kills_and_other_processes_never_look_like_tampering(make_host):
    host = make_host(PLANT)
    assert "no seal yet" in host.cli("journal", "verify")
    for _ in range(3):
        host.start()
        with ThreadPoolExecutor() as pool:
            jobs = [pool.submit(host.token, "viewer") for _ in range(3)]
            jobs += [pool.submit(host.cli, "journal", "verify") for _ in range(3)]
            while not all(job.done() for job in jobs):
                assert host.api.write("note", "x")["outcome"] == "done"
            assert all(job.result() for job in jobs)
        host.kill()
        assert verify(host).returncode == 0
        host.token("viewer")
        assert "All but the newest" in verify(host).stdout
    wait_until_sealed(host.start())


def test_new_records_are_sealed_and_logged_at_any_level_and_an_idle_host_writes_no_seal(start_host):
    host = start_host(PLANT, flags=["--log-level", "error"])
    wait_for(lambda: len(logged_heads(host)) == 2)
    for number in range(20):
        host.api.write("note", str(number))
    wait_for(lambda: len(host.api.json("journal")["events"]) == 23)
    wait_until_sealed(host)
    written = (host.data / "journal.seal").stat().st_mtime_ns
    wait_for(lambda: logged_heads(host)[-1].startswith("23:"))
    assert len(logged_heads(host)) <= 4 and (host.data / "journal.seal").stat().st_mtime_ns == written


def test_a_full_disk_never_looks_like_tampering(make_host, small_disk):
    mount, inside, holder = small_disk
    host = make_host(PLANT, data=mount / "data", prefix=inside).start()
    for end in [host.kill, host.stop]:
        fill(Path(f"/proc/{holder}/root{mount}/ballast"))
        assert all(host.api.write("note", str(number))["outcome"] == "done" for number in range(20))
        wait_until_sealed(host)
        end()
        assert verify(host).returncode == 0
        host.start()
    assert host.api.json("journal", kind="seal-broken")["events"] == []

"""How programs find the active host, and changing a pair without an outage."""

import json
import signal
import sqlite3
import threading
from contextlib import closing, contextmanager, suppress
from itertools import count

import httpx
from host import BINARY, Api, plantward, wait_for
from pair import PLANT, TAKEOVER

pytest_plugins = ["pair_fixtures"]


def health(member):
    return member.api.get(f"{member.url}/healthz/active").status_code


@contextmanager
def steady_commands(pair):
    """Writes rising numbers through whichever host listens, and gives the outcomes."""
    outcomes, is_over = [], threading.Event()

    def write():
        for number in count():
            for member in [pair.a, pair.b] * 2:
                with suppress(httpx.TransportError):
                    body = {"id": f"n{number}", "action": "write", "target": "note", "value": str(number)}
                    answer = member.api.post("commands", json=body).json()
                    outcomes.append(answer.get("outcome", str(answer)))
                    break
            else:
                outcomes.append("no host")
            if is_over.wait(0.05):
                return

    (writer := threading.Thread(target=write)).start()
    try:
        yield outcomes
    finally:
        is_over.set()
        writer.join()


def test_the_standby_passes_requests_on_and_the_health_route_and_the_hook_follow_the_role(make_pair, tmp_path):
    pair, hook, roles = make_pair(), tmp_path / "hook", tmp_path / "roles"
    hook.write_text(f'#!/bin/sh\necho "$PLANTWARD_NODE $PLANTWARD_HOST $1" >> {roles}\n')
    hook.chmod(0o755)
    pair.write()
    a, b, _ = pair.a.start("--on-role", hook), pair.b.start("--on-role", hook), pair.w.start()
    pair.settle()

    def told(host):
        return [line.split()[2] for line in roles.read_text().splitlines() if line.startswith(f"main {host} ")]

    assert (health(a), health(b)) == (200, 503)
    assert [b.api.json("status")[key] for key in ["node", "host", "role"]] == ["main", "b", "standby"]
    assert b.client().get("status").status_code == b.client().get("tags/note").status_code == 401
    assert b.api.post("pair/promote", json={}).status_code == a.api.post("pair/promote", json={}).status_code == 409
    assert (
        b.client("operator").post("commands", json={"id": "1", "action": "switchover", "target": "main"}).status_code
        == 403
    )
    with b.api.live() as live:
        live.send(json.dumps({"type": "subscribe", "tags": ["note"]}))
        assert b.api.write("note", "through b")["outcome"] == "done"
        wait_for(lambda: "through b" in live.recv(20))

    done = b.api.command("switchover", "main", id="move")
    assert done == {"outcome": "done", "reason": "b is active, and a has handed over."}
    pair.settle(b)
    assert a.api.command("switchover", "main", id="move") == done
    assert (health(a), health(b)) == (503, 200)
    wait_for(lambda: (told("a")[-1], told("b")[-1]) == ("standby", "active"))
    a.stop()
    assert told("a")[-1] == "stopped"
    wait_for(lambda: pair.switch_over(b)["outcome"] == "refused")


def test_a_browsers_login_over_https_is_passed_on_and_holds_at_both_hosts(make_pair):
    pair = make_pair(keys=f"{TAKEOVER}\nhttps = true")
    for member in [pair.a, pair.b]:
        member.url = member.url.replace("http:", "https:")
        member.use_token(member.token("admin"))
    pair.start()
    pair.a.add_user("ada", "operator")
    with Api(pair.b.url) as browser:
        browser.headers["Origin"] = pair.b.url
        assert "__Host-" in browser.log_in("ada").headers["set-cookie"]
        assert browser.json("status")["role"] == "standby"
        assert browser.write("note", "through b")["outcome"] == "done"
        assert browser.post("login/activity", headers={"Origin": "https://other.example"}).status_code == 403
        assert pair.switch_over(pair.a)["outcome"] == "done"
        assert browser.write("note", "at b")["outcome"] == "done"
        assert (
            f"connect-src 'self' {pair.a.url} {pair.b.url};"
            in browser.get(pair.b.url).headers["content-security-policy"]
        )


def test_a_pass_takes_a_login_to_the_other_host_once_and_ends_with_it(make_pair):
    pair = make_pair().start()
    pair.a.add_user("ada", "operator")
    first, second, third = pair.a.client(), pair.b.client(), pair.b.client()
    first.log_in("ada")
    used, spare = (first.post("login/pass").json() for _ in range(2))
    assert third.get("login", headers={"Cookie": f"plantward-{pair.a.port}={spare['pass']}"}).status_code == 401
    pair.a.kill()
    pair.b.wait_until("active")
    second.headers["X-CSRF-Token"] = second.put("login/pass", json=used).json()["csrf"]
    assert second.write("note", "moved")["outcome"] == "done"
    assert third.put("login/pass", json=used).status_code == 401
    assert second.delete("login").status_code == 204
    assert third.put("login/pass", json=spare).status_code == 401


def test_both_hosts_and_the_witness_are_restarted_with_a_new_plant_and_no_command_fails(make_pair):
    pair = make_pair().start()
    a, b, w = pair.members
    pair.tables += '[tags.added]\ntype = "i16"\ninitial = 3\n'
    pair.keys = 'takeover = "2s"'
    with steady_commands(pair) as outcomes:
        for member in [w, b]:
            member.stop()
            pair.write(member)
            member.start()
        pair.settle()
        wait_for(lambda: "has an edit that the active host does not run" in (a.pair()["hosts"][1]["trouble"] or ""))
        assert b.api.get("tags/added").status_code == 404
        a.stop()
        assert b.api.tag("added")["value"] == 3
        pair.write(a)
        a.start()
        pair.settle(b)
        assert pair.switch_over(b)["outcome"] == "done"
        pair.settle(a)
    assert set(outcomes) == {"done"}
    assert a.api.tag("note")["value"] == str(len(outcomes) - 1)
    assert [member.pair()["takeover_ms"] for member in [a, b]] == [2000, 2000]
    assert pair.alarm("failover") not in a.alarms()

    pair.keys = 'takeover = "3s"'
    pair.write(a)
    assert a.reload().startswith("Reloaded")
    wait_for(lambda: all("Restart it" in (host["trouble"] or "") for host in a.pair()["hosts"]))
    assert a.pair()["takeover_ms"] == 2000


def test_a_reload_at_the_active_host_reaches_the_standbys_file_and_spares_an_edit_under_way(make_pair):
    pair = make_pair().start()
    a, b = pair.a, pair.b
    for name in ["first", "second"]:
        pair.tables += f'[tags.{name}]\ntype = "i16"\ninitial = 3\n'
        pair.write(a)
        assert a.reload().startswith("Reloaded")
        wait_for(lambda: b.api.json("status")["revision"] == a.api.json("status")["revision"])
        assert ("first" in b.file.read_text(), "second" in b.file.read_text()) == (True, False)
        b.file.write_text(b.file.read_text() + "# in the middle of an edit\n")
    assert pair.switch_over(a)["outcome"] == "done"
    assert b.api.tag("second")["value"] == 3


def test_a_file_that_is_newly_included_reaches_the_standby(make_pair):
    pair = make_pair().start()
    a, b = pair.a, pair.b
    (a.file.parent / "more").mkdir()
    (a.file.parent / "more/pump.toml").write_text('[tags.speed]\ntype = "i16"\ninitial = 3\n')
    a.file.write_text('include = ["more/*.toml"]\n' + a.file.read_text())
    assert a.reload().startswith("Reloaded")
    wait_for(lambda: b.api.json("status")["revision"] == a.api.json("status")["revision"])
    assert (b.file.parent / "more/pump.toml").read_text() == (a.file.parent / "more/pump.toml").read_text()
    assert b.pair()["hosts"][1]["trouble"] is None


def change_format(member, script):
    with closing(sqlite3.connect(member.data / "state.db", timeout=20)) as database:
        database.executescript(script)


def stored_format(member):
    with closing(sqlite3.connect(member.data / "state.db")) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


def test_a_standby_follows_an_older_format_and_migrates_it_when_it_takes_over_but_not_a_newer_one(make_pair):
    """There is no other version to run, so the format is changed under the active host."""
    pair = make_pair().start()
    a, b = pair.a, pair.b
    present = stored_format(a)
    for script, version in [
        ("CREATE TABLE later (what TEXT);", 99),
        ("DROP TABLE later; DROP TABLE runs; DROP TABLE group_memory;", 8),
    ]:
        losses = len(a.events(kind="pair"))
        b.stop()
        wait_for(lambda losses=losses: "is behind" in str(a.events(kind="pair")[losses:]))
        change_format(a, f"{script} PRAGMA user_version = {version}")
        b.start()
        pair.settle()
        assert stored_format(b) == version
        if version > present:
            wait_for(lambda: "Upgrade it" in (a.pair()["switchover_obstacle"] or ""))
            assert pair.switch_over(a)["outcome"] == "refused"
            assert "Upgrade it" in a.wait_for_alarm(pair.alarm("standby"))["detail"] + a.pair()["hosts"][1]["trouble"]
    wait_for(lambda: a.pair()["switchover_obstacle"] is None)
    a.api.write("note", "in the older format")
    assert pair.switch_over(a)["outcome"] == "done"
    pair.settle(b)
    assert b.api.tag("note")["value"] == "in the older format"
    assert stored_format(a) == stored_format(b) == present


def test_a_wrong_start_is_refused_with_its_cure(make_pair, make_host):
    pair = make_pair()
    pair.write()
    single = make_host(PLANT)
    for file, flags, says in [
        (pair.a.file, [], "main is a pair. Choose a host with --host: a, b, w."),
        (pair.a.file, ["--host", "c"], 'no host "c". It has: a, b, w.'),
        (pair.a.file, ["--host", "a", "--on-role", pair.a.file], "not a program that can be run"),
        (single.file, ["--on-role", BINARY], "--on-role is for a host of a pair"),
    ]:
        assert says in plantward("run", file, "--data", pair.a.data, *flags).stderr
    single.start()
    assert single.api.get("pair").status_code == 404
    assert health(single) == 200
    assert single.api.command("switchover", "main")["reason"] == "main is a single host, with no standby."


def test_a_host_with_a_key_that_the_plant_file_lacks_gets_no_vote_and_no_data(make_pair, make_member):
    pair, stranger = make_pair(), make_member("b")
    pair.write()
    a, w = pair.a.start(), pair.w.start()
    a.wait_until("active")
    a.api.write("note", "secret")
    stranger.port, stranger.url, stranger.api.base_url = pair.b.port, pair.b.url, pair.b.api.base_url
    stranger.file.write_text(a.file.read_text())
    stranger.start()
    assert "does not have this host's key" in stranger.wait_for_alarm(pair.alarm("lease"))["detail"]
    assert "does not give it the key" in a.pair()["hosts"][1]["trouble"]
    assert stranger.api.tag("note")["value"] == "none"
    w.process.send_signal(signal.SIGTERM)
    assert w.process.wait(20) == 0

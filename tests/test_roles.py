"""Every route against every role."""

import json
import re

import pytest
from host import ROOT, Api

ROLES = ["nobody", "viewer", "operator", "engineer", "admin"]
# A route that is missing here fails the test, so none gets a role by accident.
LEAST = {
    "nobody": "GET /healthz /healthz/active /sign-on/offer POST login PUT login/pass",
    "viewer": """
        GET /metrics alarm-analysis alarms alarms/* devices exports/* exports/*/file faceplates/* forwards groups/*
        groups/*/logs groups/*/runs groups/*/runs/* groups/*/satellites/* history history/aggregates history/export
        history/usage images/* journal journal/export live locks login nodes openapi.json pair replay/* replicas reports
        reports/*/editions reports/*/editions/*/* routines routines/*/*/tags screen-alarms screens screens/* status tags
        tags/* tree trends trends/*
        POST alarm-trials exports login/activity login/code login/pass login/sign-on
        PUT login/code login/password login/sign-on
        DELETE exports/* login""",
    "operator": """
        GET notifications
        POST commands notifications/tests reports/*/editions reports/*/editions/*/mail trends
        PATCH trends/* DELETE trends/*""",
    "engineer": """
        GET certificates certificates/own device-frames drawings drawings/* drawings/*/removal drawings/*/revisions
        element-types images plant plant/entries/* plant/revisions plant/schema plant/tag-list screen-files
        POST certificates/* device-reads drawings drawings/*/move history plant/edits plant/edits/new-tags plant/imports
        plant/revisions/*/rollback reload removals/*/undo screen-files tag-facts
        PUT certificates/*/* drawings/* images/*
        DELETE certificates/*/* drawings/* images/*""",
    "admin": "GET logs tokens users POST pair/promote tokens users PATCH logs users/* DELETE tokens/* users/*",
}


def least_roles():
    least = {}
    for role, words in LEAST.items():
        for word in words.split():
            if word.isupper():
                method = word
            else:
                least[method, word if word.startswith("/") else f"/api/v1/{word}"] = role
    return least


@pytest.fixture
def host(start_host):
    return start_host("")


def reached(host, client):
    """The routes that let the client in. What they then make of an empty request does not matter."""
    # Logging out comes last.
    routes = sorted(least_roles(), key=lambda route: route == ("DELETE", "/api/v1/login"))
    answers = {route: client.request(route[0], host.url + route[1].replace("*", "999"), json={}) for route in routes}
    assert [route for route, answer in answers.items() if answer.status_code >= 500] == []
    return {route for route, answer in answers.items() if answer.status_code not in (401, 403)}


def open_to(role):
    return {route for route, least in least_roles().items() if ROLES.index(least) <= ROLES.index(role)}


def test_the_table_has_every_route():
    paths = json.loads((ROOT / "docs/openapi.json").read_text())["paths"]
    routes = {(method.upper(), re.sub("{.*?}", "*", path)) for path, methods in paths.items() for method in methods}
    assert routes == set(least_roles())


def test_each_role_reaches_its_routes_and_no_other_by_token_and_by_cookie(host):
    assert reached(host, host.client()) == open_to("nobody")
    for role in ROLES[1:]:
        host.add_user(role, role)
        browser = host.client()
        browser.log_in(role)
        assert reached(host, host.client(role)) == reached(host, browser) == open_to(role), role


def test_a_cookie_without_its_csrf_token_only_reads(host):
    host.add_user("admin", "admin")
    browser = host.client()
    browser.log_in("admin")
    del browser.headers["X-CSRF-Token"]
    assert reached(host, browser) == {route for route in open_to("admin") if route[0] == "GET"} | open_to("nobody")


def test_a_limited_engineer_reaches_an_operators_routes_and_late_samples(host):
    with Api(host.url, host.cli("token", "create", "north", "--role", "engineer", "--within", "north")) as north:
        assert reached(host, north) == open_to("operator") | {("POST", "/api/v1/history")}

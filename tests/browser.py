"""The UI as the browser tests drive it, and their small plant."""

import json
import re
from urllib.parse import quote, urlsplit

from host import PASSWORD, wait_for
from playwright.sync_api import expect

DESKTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 360, "height": 700}, "has_touch": True, "is_mobile": True}
# What Chromium itself logs when the host is gone.
NO_CONNECTION = r"net::ERR_|WebSocket connection to"

BEFORE_EACH_PAGE = """
    addEventListener('securitypolicyviolation', (event) => console.error('CSP', event.violatedDirective))
    // As on a page that is served over plain HTTP.
    delete Crypto.prototype.randomUUID
"""

STICKING_OUT = """(width) => [...document.querySelectorAll('body *')]
    // A table of figures scrolls sideways.
    .filter((element) => !element.closest('table.figures'))
    .filter((element) => element.checkVisibility() && element.getBoundingClientRect().right > width + 1)
    .map((element) => element.outerHTML.slice(0, 120))"""

LEVEL, SETPOINT = 0, 10
TAGS = f"""
[tags]
"tank/level" = {{ device = "plc", at = "holding:{LEVEL}", type = "i16", scale = 0.1, decimals = 1, unit = "m" }}
"pump/run" = {{ device = "plc", at = "coil:0", writable = true, states = {{ 0 = "stopped", 1 = "running" }} }}
"shift/target" = {{ type = "f64", writable = true, initial = 7, description = "Planned output" }}

[tags."tank/setpoint"]
device = "plc"
at = "holding:{SETPOINT}"
type = "i16"
scale = 0.1
decimals = 1
unit = "m"
writable = true
range = [0, 100]
"""

# Memory tags, so that a write raises an alarm at once.
ALARMS = """
[tags]
"tank/level" = { type = "f64", writable = true, initial = 2, unit = "m" }
"pump/current" = { type = "f64", writable = true, initial = 10, unit = "A" }
"pump/tripped" = { type = "bool", writable = true, initial = false }

[alarms."tank/high"]
tag = "tank/level"
above = 4
priority = "high"
description = "The tank is nearly full"
cause = "The inlet is stuck."
consequence = "It overflows."
action = "Close the inlet by hand."
longest_shelve = "2h"

[alarms."pump/overload"]
tag = "pump/current"
above = 20
priority = "low"
suppressed_by = "pump/trip"

[alarms."pump/trip"]
tag = "pump/tripped"
equals = true
priority = "critical"
latch = true
"""


class Ui:
    """One browser with a cookie jar of its own."""

    def __init__(self, context, host):
        self.host = host
        self.other_hosts = []
        self.page = page = context.new_page()
        self.requests = []
        self.subscriptions = []
        self.frames = []
        self._faults = []
        # The first thing that a page does is to ask whether it has a login.
        self._allowed = [r"status of 401 .*/api/v1/login$"]

        page.add_init_script(BEFORE_EACH_PAGE)
        page.on("pageerror", lambda error: self._faults.append(f"page error: {error.stack}"))
        page.on("console", self._note_console)
        page.on("request", self._note_request)
        page.on("websocket", self._note_socket)

        self.tree = page.get_by_role("tree")
        self.value = page.get_by_role("group", name="Value")
        self.trend = page.get_by_role("region", name="Trend")
        self.dialog = page.get_by_role("dialog")
        self.header = page.get_by_role("banner")
        self.alarm_banner = page.get_by_role("region", name="Alarm banner")
        self.alarm_list = page.get_by_role("grid", name="Alarms")
        self.alarm_panel = page.get_by_role("region", name="Alarm", exact=True)
        self.lost_banner = page.get_by_role("alert").filter(has_text="Server lost")

    def allow(self, pattern):
        """For what Chromium logs about a request that the test means to fail."""
        self._allowed.append(pattern)

    def faults(self):
        return [fault for fault in self._faults if not any(re.search(allowed, fault) for allowed in self._allowed)]

    def visit(self, path):
        self.page.goto(self.host.url + path)

    def log_in(self, name, password=PASSWORD):
        self.page.get_by_label("Name").fill(name)
        self.page.get_by_label("Password").fill(password)
        self.button("Log in").click()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def link(self, name):
        return self.page.get_by_role("link", name=name, exact=True)

    def go_to(self, page):
        """On a narrow screen some pages are behind "More"."""
        # Some links appear only once the plant's status has come.
        self.link(page).or_(self.button("More")).first.wait_for()
        if not self.link(page).is_visible():
            self.button("More").click()
        self.link(page).click()

    def alarm(self, path, within=None):
        return (within or self.alarm_list).locator(f"[data-alarm={json.dumps(path, ensure_ascii=False)}]")

    def submit(self, verb):
        self.dialog.get_by_role("button", name=verb, exact=True).click()

    def expect_fit(self, shown):
        """Once `shown` is there, nothing sticks out of the screen."""
        expect(shown).to_be_visible()
        sticking_out = self.page.evaluate(STICKING_OUT, self.page.viewport_size["width"])
        assert sticking_out == [], f"{self.page.url}: {sticking_out}"

    def row(self, path):
        return self.tree.locator(f"[data-path={json.dumps(path, ensure_ascii=False)}]")

    def element(self, name):
        """Of a screen; `outer/inner` within an instance or its faceplate."""
        return self.page.locator(f"[data-element={json.dumps(name, ensure_ascii=False)}]")

    def table_row(self, text):
        return self.page.get_by_role("row").filter(has_text=text)

    def propose(self, text):
        self.page.get_by_label("New value").fill(text)
        self.button("Write…").click()

    def confirm(self, outcome="Done"):
        self.dialog.get_by_role("button", name="Confirm").click()
        self.expect_outcome(outcome)
        self.button("Close").click()

    def expect_outcome(self, outcome):
        expect(self.dialog.get_by_role("alert").locator("strong")).to_have_text(outcome)

    def sent(self, path):
        """The requests so far to one route of the API."""
        return [request for request in self.requests if urlsplit(request.url).path == f"/api/v1/{path}"]

    def wait_for(self, condition):
        """Playwright delivers events only while it is called."""
        return wait_for(lambda: self.page.evaluate("true") and condition())

    def _note_console(self, message):
        if message.type in ("error", "warning"):
            self._faults.append(f"{message.text} {message.location['url']}")

    def _note_request(self, request):
        self.requests.append(request)
        self._check_origin(request.url)

    def _note_socket(self, socket):
        self._check_origin(socket.url)
        socket.on("framesent", lambda frame: self.subscriptions.append(json.loads(frame)["tags"]))
        socket.on("framereceived", lambda frame: self.frames.append(json.loads(frame)))

    def _check_origin(self, url):
        if urlsplit(url).netloc not in [urlsplit(host.url).netloc for host in [self.host, *self.other_hosts]]:
            self._faults.append(f"a request to another origin: {url}")


def tag_page(path):
    return f"/tags?tag={quote(path, safe='')}"

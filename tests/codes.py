"""An authenticator, played by pyotp."""

import time

import pyotp
from host import PASSWORD


def turn_on_codes(host, name):
    """Gives a code that is not spent yet."""
    client = host.client()
    client.log_in(name).raise_for_status()
    offer, now = client.post("login/code").json(), time.time()
    authenticator = pyotp.parse_uri(offer["uri"])
    body = {"key": offer["key"], "code": authenticator.at(now), "password": PASSWORD}
    client.put("login/code", json=body).raise_for_status()
    return authenticator.at(now + 30)

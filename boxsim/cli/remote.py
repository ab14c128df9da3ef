"""Checks --host, --port and --token, which say where a running host's control API is."""

from typing import NamedTuple

from boxsim.config.sections import Control, Network
from boxsim.model.errors import blaming


class Remote(NamedTuple):
    host: str
    port: int
    token: str


def read_remote(host: str | None, port: int | None, token: str | None) -> Remote:
    """Check them as a config's would be, and fill in its defaults."""
    with blaming("--host"):
        network = Network(host) if host else Network()
    with blaming("--token"):
        control = Control(token or "")
    return Remote(network.host, port or network.http_port, control.token)

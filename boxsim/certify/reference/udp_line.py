"""Adds a UDP feed line to the self-test's host, and subscribes to it."""

import socket

from boxsim.testing import FeedClient, Host
from boxsim.testing._feed.sources import LineSource

_NAME = "11"
_TIMEOUT_S = 10


def reset_with_line(host: Host) -> FeedClient:
    """The socket is bound first, so that the line can reach nobody else."""
    receiver = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    receiver.bind(("127.0.0.1", 0))
    line = {"name": _NAME, "content": "top", "address": f"127.0.0.1:{receiver.getsockname()[1]}"}
    host.reset(config={"hsvf_lines": [line]})
    source = LineSource(_NAME, receiver, host.address, host.retransmission_port)
    return FeedClient(source, _TIMEOUT_S)

"""Opens the feed's sockets, for the subscriber and for `boxsim feed`."""

import socket

from boxsim.config.sections import parse_address
from boxsim.testing._feed.errors import FeedError

READ_BYTES = 65_536
_RECEIVE_BUFFER_BYTES = 4 << 20


def connect(host: str, port: int, timeout_s: float) -> socket.socket:
    try:
        connection = socket.create_connection((host, port), timeout_s)
    except (OSError, UnicodeError) as error:
        problem = f"cannot connect to {host}:{port}: {error}"
        raise FeedError(f"{problem}; is `boxsim serve` running?") from None
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection


def listen(line_address: str, interface: str) -> socket.socket:
    """Bind to a UDP line's address, and if it is a group, join it on that interface."""
    receiver = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        address, port = parse_address(line_address)
        receiver.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER_BYTES)
        if address.is_multicast:
            receiver.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            membership = address.packed + socket.inet_aton(interface)
            receiver.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        receiver.bind((str(address), port))
    except (OSError, ValueError) as error:
        receiver.close()
        problem = f"cannot listen to {line_address} on interface {interface}: {error}"
        raise FeedError(problem) from None
    return receiver

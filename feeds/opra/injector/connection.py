"""The injector's connection to a host: it sends each block when it is due.

Over TCP, the host closes its end once it has applied everything that came before ours closed. So
when `finish` returns, the quotes are in force. UDP promises nothing of the kind.
"""

import json
import os
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from boxsim.feeds.opra.injector.blocks import TimedBlock
from boxsim.model.errors import InputError
from boxsim.model.times import SECOND_NS

_PATIENCE_S = 60
_SEND_BUFFER_BYTES = 64 << 10
"""Small, so that little is still to be applied when the last block has been sent."""
_LONGEST_ANSWER = 4_096


class Target(NamedTuple):
    host: str
    port: int
    udp: bool


class Connection:
    def __init__(self, target: Target, speed: float) -> None:
        """`speed` multiplies the pace of the blocks' times."""
        self._target = target
        self._speed = speed
        self._started_s: float | None = None
        with self._explaining("cannot connect to"):
            self._socket = _connect(target)

    def send(self, block: TimedBlock) -> None:
        if self._started_s is None:
            self._started_s = time.monotonic()
        due_s = self._started_s + block.offset_ns / SECOND_NS / self._speed
        while (early_s := due_s - time.monotonic()) > 0:
            time.sleep(min(early_s, _PATIENCE_S))
        with self._explaining("cannot send to"):
            self._socket.sendall(block.data)

    def finish(self) -> dict[str, int]:
        """Return the host's count of each trouble that it had with what was sent."""
        with self._explaining("no confirmation from"):
            if self._target.udp:
                if code := self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                    raise OSError(code, os.strerror(code))
                return {}
            self._socket.shutdown(socket.SHUT_WR)
            with self._socket.makefile("rb") as stream:
                return dict(json.loads(stream.read(_LONGEST_ANSWER) or "{}"))

    def close(self) -> None:
        self._socket.close()

    @contextmanager
    def _explaining(self, failure: str) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, TypeError) as error:
            cause = (error.strerror or error) if isinstance(error, OSError) else "not an OPRA port"
            raise InputError(
                f"{failure} {self._target.host}:{self._target.port}: {cause}; "
                "is `boxsim serve` running, with this as its OPRA port?"
            ) from None


def _connect(target: Target) -> socket.socket:
    if not target.udp:
        link = socket.create_connection((target.host, target.port), _PATIENCE_S)
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        link.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
        return link
    # As the host does: a name such as localhost stands for its IPv4 address.
    link = socket.socket(
        socket.AF_INET6 if ":" in target.host else socket.AF_INET, socket.SOCK_DGRAM
    )
    try:
        link.connect((target.host, target.port))
    except OSError:
        link.close()
        raise
    return link

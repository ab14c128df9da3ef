"""Reads the feed from blocking sockets, and hands the bytes to gap recovery.

Either kind of recovery talks to the host over one TCP connection, which is made again whenever it
is lost. A UDP line adds its datagrams. Nothing is read except during a call, and each call raises
TimeoutError at its deadline, which is on the monotonic clock.
"""

import socket
from contextlib import suppress
from time import monotonic

from boxsim.testing._feed.errors import FeedError
from boxsim.testing._feed.line import LineRecovery
from boxsim.testing._feed.sockets import READ_BYTES, connect
from boxsim.testing._feed.stream import StreamRecovery

_QUIET_S = 0.1
"""A line that is silent for this long may have lost its last datagram. V would take a minute."""
_DATAGRAMS_PER_READ = 10_000
_MAX_LOSSES = 3
"""Of connections in a row, before any was of use. More would only hammer a wrong port."""


class Source:
    """The TCP feed, or the retransmission service."""

    def __init__(self, recovery: StreamRecovery | LineRecovery, host: str, port: int) -> None:
        self.transcript = recovery.transcript
        self._recovery = recovery
        self._address = (host, port)
        self._connection: socket.socket | None = None
        self._losses = 0

    def catch_up(self, deadline_s: float) -> None:
        self._recovery.doubt()
        self._settle(deadline_s)

    def read_more(self, deadline_s: float) -> None:
        self._converse(deadline_s)

    def close(self) -> None:
        self._hang_up()

    def _settle(self, deadline_s: float) -> None:
        while not self._recovery.is_settled():
            self._converse(deadline_s)

    def _converse(self, deadline_s: float) -> None:
        """Send what there is to send, and read once."""
        wait_s, greeting = _left_s(deadline_s), b""
        if not self._connection:
            self._connection = connect(*self._address, wait_s)
            greeting = self._recovery.greeting()
        try:
            self._connection.settimeout(wait_s)
            self._connection.sendall(greeting + self._recovery.request())
            if not (data := self._connection.recv(READ_BYTES)):
                raise ConnectionResetError
            self._recovery.receive(data)
        except ConnectionError:
            self._note_loss()
        else:
            if self._recovery.is_settled():
                self._losses = 0

    def _note_loss(self) -> None:
        self._hang_up()
        self._losses += 1
        if self._losses > _MAX_LOSSES:
            host, port = self._address
            raise FeedError(f"{host}:{port} keeps hanging up; is it the right port?") from None

    def _hang_up(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None


class LineSource(Source):
    def __init__(self, line: str, receiver: socket.socket, host: str, port: int) -> None:
        self._line = LineRecovery(line)
        self._receiver = receiver
        super().__init__(self._line, host, port)

    def catch_up(self, deadline_s: float) -> None:
        # Datagrams first: the service no longer has the end of a day that has rolled.
        self._read_datagrams(0)
        super().catch_up(deadline_s)

    def read_more(self, deadline_s: float) -> None:
        if not self._read_datagrams(min(_QUIET_S, _left_s(deadline_s))):
            self._line.doubt()
        self._settle(deadline_s)

    def close(self) -> None:
        super().close()
        self._receiver.close()

    def _read_datagrams(self, wait_s: float) -> int:
        """Wait so long for one, take all that have come with it, and say how many."""
        count = 0
        with suppress(TimeoutError, BlockingIOError):
            while count < _DATAGRAMS_PER_READ:
                self._receiver.settimeout(0 if count else wait_s)
                self._line.receive_datagram(self._receiver.recv(READ_BYTES))
                count += 1
        return count


def _left_s(deadline_s: float) -> float:
    if (left_s := deadline_s - monotonic()) <= 0:
        raise TimeoutError
    return left_s

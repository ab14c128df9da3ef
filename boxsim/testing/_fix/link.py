"""Moves bytes between a blocking socket and a session. Nothing is read except during a call."""

import socket
import time
from collections.abc import Callable
from contextlib import suppress

from simplefix.errors import ParsingError

from boxsim.model.times import SECOND_NS
from boxsim.testing._feed.errors import FeedError
from boxsim.testing._feed.sockets import READ_BYTES, connect
from boxsim.testing._fix.errors import FixError
from boxsim.testing._fix.fields import Fields
from boxsim.testing._fix.message import FixMessage
from boxsim.testing._fix.session import Session


class Link:
    def __init__(self, session: Session, host: str, port: int, timeout_s: float) -> None:
        self._session = session
        self._address = host, port
        self._timeout_s = timeout_s
        self._connection: socket.socket | None = None

    def open(self, reset: bool) -> None:
        self.hang_up("it was disconnected")
        try:
            self._connection = connect(*self._address, self._timeout_s)
        except FeedError as error:
            raise FixError(str(error)) from None
        self._session.now_ns = time.time_ns()
        self._session.log_on(reset)
        self._flush()

    def send(self, msg_type: str, fields: Fields) -> FixMessage:
        if self._session.ending:
            raise FixError(f"{self._session.comp_id} cannot send, since {self._session.ending}")
        self._session.now_ns = time.time_ns()
        message = self._session.send(msg_type, fields)
        self._flush()
        return message

    def read_until(self, is_done: Callable[[], object], deadline_s: float) -> bool:
        """Return False at the deadline, which is on the monotonic clock, or if the session ends."""
        is_last_look = False
        while not is_done():
            if is_last_look or not self._connection:
                return False
            left_s = max(0, deadline_s - time.monotonic())
            is_last_look = not left_s
            self._read(self._connection, self._until_timer_s(left_s))
        return True

    def hang_up(self, why: str) -> None:
        """Wait for the host to close its end: until then, it would refuse this CompID."""
        self._session.ending = self._session.ending or why
        connection, self._connection = self._connection, None
        if connection:
            deadline_s = time.monotonic() + self._timeout_s
            with connection, suppress(OSError):
                connection.settimeout(self._timeout_s)
                connection.shutdown(socket.SHUT_WR)
                while connection.recv(READ_BYTES) and time.monotonic() < deadline_s:
                    pass

    def _until_timer_s(self, at_most_s: float) -> float:
        if (timer_ns := self._session.deadline_ns()) is None:
            return at_most_s
        return min(at_most_s, max(0, (timer_ns - time.time_ns()) / SECOND_NS))

    def _read(self, connection: socket.socket, wait_s: float) -> None:
        data = _received(connection, wait_s)
        self._session.now_ns = time.time_ns()
        if data == b"":
            self.hang_up("the host hung up")
        elif data:
            try:
                self._session.receive(data)
            except ParsingError:
                self.hang_up("what came is not FIX; is it the right port?")
        self._session.on_timer()
        self._flush()

    def _flush(self) -> None:
        if self._connection and (output := self._session.take_output()):
            self._connection.settimeout(self._timeout_s)
            try:
                self._connection.sendall(output)
            except ConnectionError:
                pass  # The next read finds the loss, after whatever the host said last.
            except TimeoutError:
                self.hang_up("the host stopped reading")
        if self._session.ending:
            self.hang_up(self._session.ending)


def _received(connection: socket.socket, wait_s: float) -> bytes | None:
    """Return None if nothing came, and no bytes if the connection is lost."""
    connection.settimeout(wait_s)
    try:
        return connection.recv(READ_BYTES)
    except (TimeoutError, BlockingIOError):
        return None
    except ConnectionError:
        return b""

"""One retransmission client's connection: moves bytes between its socket and its session.

Nothing is read while an answer is owed. So a client that asks without reading holds at most one
read's requests here, and one that has only finished talking, as `nc` does, still gets its answers.
"""

import asyncio

from boxsim.feeds.hsvf.retransmission.session import Session
from boxsim.flow_control import PacedProtocol
from boxsim.wire.hsvf.fields import ErrorCode


class Requester(PacedProtocol):
    def __init__(self, session: Session, registry: set["Requester"], wait_s: int) -> None:
        super().__init__()
        self._wait_s = wait_s
        self._session = session
        self._registry = registry

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        self._registry.add(self)
        self._timer = self.loop.call_later(self._wait_s, self._require_login)

    def receive(self, data: bytes) -> None:
        self._session.receive(data)
        if self.has_output():
            self.transport.pause_reading()
            self.flush()

    def connection_lost(self, error: Exception | None) -> None:
        self._timer.cancel()
        self._registry.discard(self)

    def has_output(self) -> bool:
        return self._session.has_output()

    def pieces_owed(self) -> int:
        """An answer is made as it is taken, so only the next piece is known of."""
        return int(self.has_output())

    def write_piece(self) -> None:
        self.transport.write(self._session.take())
        if self._session.is_over:
            self.transport.close()
        elif not self.has_output():
            self.transport.resume_reading()

    def _require_login(self) -> None:
        if not self._session.is_logged_in:
            text = "no LI record between STX and ETX was received"
            self.transport.write(self._session.refusal(ErrorCode.NOT_LOGGED_IN, text))
            self.transport.close()

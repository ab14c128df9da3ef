"""Moves bytes between one socket and the session that logs on over it."""

import asyncio
from collections.abc import Callable, Mapping

from boxsim.core.paced import PacedProtocol
from boxsim.model.config import Fix
from boxsim.model.times import SECOND_NS
from boxsim.wire.fix.framing import BEGIN_STRING, Framer, frame, text_field
from boxsim.wire.fix.parsing import Message, parse
from boxsim.wire.fix.tags import Tag
from boxsim.wire.fix.timestamps import format_timestamp
from gateways.fix.session import LOGOUT_WAIT_NS, Session, State

LOGON_WAIT_NS = 10 * SECOND_NS
_MESSAGES_PER_TURN = 64
"""After this many, other sockets get a turn: one client's burst must not make a response late."""


class Connection(PacedProtocol):
    def __init__(
        self,
        config: Fix,
        sessions: Mapping[str, Session],
        registry: dict["Connection", None],
        end_batch: Callable[[], None],
        real_time_ns: Callable[[], int],
    ) -> None:
        super().__init__()
        self._config = config
        self._sessions = sessions
        self._registry = registry
        self._end_batch = end_batch
        self._real_time_ns = real_time_ns
        self._framer = Framer()
        self._session: Session | None = None
        self._logon_by_ns = real_time_ns() + LOGON_WAIT_NS
        self._timer: asyncio.TimerHandle | None = None
        self._timer_ns: int | None = None
        self._closed: asyncio.Future[None] = self.loop.create_future()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        self._registry[self] = None
        self.set_timer()

    def data_received(self, data: bytes) -> None:
        self._framer.feed(data)
        self._take_turn()

    def eof_received(self) -> None:
        """Free the session now: the loop's own close waits until all that is written is read."""
        self._hang_up()

    def connection_lost(self, error: Exception | None) -> None:
        self._release()
        self._closed.set_result(None)

    def has_output(self) -> bool:
        return self._session is not None and bool(self._session.outbox.owed)

    def pieces_owed(self) -> int:
        return self._session.outbox.pieces_owed() if self._session else 0

    def write_piece(self) -> None:
        if self._session:
            self.transport.write(self._session.take_output(self._real_time_ns()))

    def flush(self) -> None:
        super().flush()
        if self._session and self._session.is_finished():
            self._hang_up()

    def log_out(self, text: str) -> asyncio.Future[None]:
        """Begin to end the connection. The future is done when it has ended."""
        if self._session:
            self._session.log_out(text, self._real_time_ns())
            self.flush()
            self.set_timer()
        else:
            self._hang_up()
        return self._closed

    def _take_turn(self) -> None:
        for _ in range(_MESSAGES_PER_TURN):
            if self not in self._registry:
                break
            if (data := self._framer.next_frame()) is None:
                self.transport.resume_reading()
                break
            message = parse(data, self._config.strict)
            if self._session and self._session.is_logged_on() and message.msg_type == "A":
                self._end_batch()  # A reset forgets the answers that this batch has yet to write.
            self._receive(message)
        else:
            self.transport.pause_reading()
            self.loop.call_soon(self._take_turn)
        if self._framer.garbled:
            self.log.warning("garbled FIX ignored", problem=self._framer.garbled)
            self._framer.garbled = None
        self._end_batch()
        self.set_timer()

    def _receive(self, message: Message) -> None:
        if self._session:
            self._session.receive(message, self._real_time_ns())
            return
        comp_id = message.fields.get(Tag.SenderCompID, "")
        session = self._sessions.get(comp_id)
        if message.msg_type != "A":
            self._refuse(comp_id, "the first message must be a Logon")
        elif message.begin_string != BEGIN_STRING:
            self._turn_away(comp_id, f"BeginString(8) should be {BEGIN_STRING}")
        elif message.fields.get(Tag.TargetCompID) != self._config.comp_id:
            self._turn_away(comp_id, f"TargetCompID(56) should be {self._config.comp_id}")
        elif session is None:
            self._turn_away(comp_id, "unknown SenderCompID(49): add it to [[participants]]")
        elif session.state is not State.DISCONNECTED:
            # No Logout: the client's engine would count it against the live session's numbers.
            self._refuse(comp_id, "this CompID is logged on over another connection")
        else:
            self._session, self.log = session, self.log.bind(comp_id=comp_id)
            session.receive(message, self._real_time_ns())
            if session.is_logged_on():
                self.log.info("FIX logon")

    def _turn_away(self, comp_id: str, text: str) -> None:
        """Refuse a Logon that is for no session of ours, with a Logout that says why."""
        if comp_id:
            self.transport.write(
                frame(
                    f"35=5\x0149={self._config.comp_id}\x0156={comp_id}\x0134=1\x01"
                    f"52={format_timestamp(self._real_time_ns())}\x01{text_field(text)}"
                )
            )
        self._refuse(comp_id, text)

    def _refuse(self, comp_id: str, text: str) -> None:
        self.log.warning("FIX logon refused", comp_id=comp_id, problem=text)
        self._hang_up()

    def set_timer(self) -> None:
        """Deadlines mostly move later, so a timer is left to ring early and be set again."""
        if self not in self._registry:
            return
        deadline_ns = self._session.deadline_ns() if self._session else self._logon_by_ns
        if deadline_ns is None or (self._timer_ns is not None and self._timer_ns <= deadline_ns):
            return
        if self._timer:
            self._timer.cancel()
        wait_s = max(0.001, (deadline_ns - self._real_time_ns()) / SECOND_NS)
        self._timer, self._timer_ns = self.loop.call_later(wait_s, self._ring), deadline_ns

    def _ring(self) -> None:
        self._timer_ns = None
        if self._session:
            self._session.on_timer(self._real_time_ns())
            self.flush()
        elif self._real_time_ns() >= self._logon_by_ns:
            self._hang_up()
        self.set_timer()

    def _hang_up(self) -> None:
        self._release()
        self.transport.close()
        if self.transport.get_write_buffer_size():  # Closing waits for a client that may not read.
            self.loop.call_later(LOGOUT_WAIT_NS / SECOND_NS, self.transport.abort)

    def _release(self) -> None:
        self._registry.pop(self, None)
        if self._timer:
            self._timer.cancel()
        if session := self._session:
            self._session = None
            session.disconnect(self._real_time_ns())
            self.log.info("FIX connection closed")

"""The session half of `FixClient`: logging on and off, sending, and waiting for a message.

It has no thread: it reads, answers and sends heartbeats only during its calls.
"""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from itertools import count
from time import monotonic
from typing import Self

from boxsim.testing._expectation import Expectation
from boxsim.testing._fix.errors import FixError, FixRejectedError, FixTimeoutError
from boxsim.testing._fix.fields import Fields, is_equal, tagged
from boxsim.testing._fix.link import Link
from boxsim.testing._fix.message import FixMessage
from boxsim.testing._fix.session import Session
from boxsim.wire.fix.dictionary import MESSAGES
from boxsim.wire.fix.tags import Tag, label

__tracebackhide__ = True  # So that pytest points at the caller.
_SHOWN = 10


class Conversation:
    def __init__(self, session: Session, link: Link, timeout_s: float) -> None:
        self._session = session
        self._link = link
        self._timeout_s = timeout_s
        self._passed = 0
        self._probes = count(1)

    @property
    def messages(self) -> list[FixMessage]:
        """All that has been read so far, in sequence and each once, session messages included."""
        return list(self._session.received)

    @property
    def next_sent(self) -> int:
        """The next message's MsgSeqNum. Raise it to leave a gap."""
        return self._session.next_sent

    @next_sent.setter
    def next_sent(self, sequence: int) -> None:
        self._session.next_sent = sequence

    def log_on(self, *, reset: bool = False) -> FixMessage:
        """Connect again, and recover what was missed. `reset` starts both numbers from 1."""
        session, start = self._session, len(self._session.received)
        with ExitStack() as on_failure:
            on_failure.callback(self.disconnect)
            self._link.open(reset)
            self._link.read_until(self._is_logon_settled, monotonic() + self._timeout_s)
            if (answer := session.logon_answer) and answer.type != "A":
                raise FixRejectedError(answer)
            if not answer or session.has_gap() or session.ending:
                advice = "is it the FIX port, and is this CompID logged on elsewhere?"
                raise self._failure("logon", self._timeout_s, start, advice * (not answer))
            on_failure.pop_all()
        return answer

    def log_out(self) -> None:
        """Send a Logout, and read up to the exchange's."""
        start = len(self._session.received)
        self.send("5")
        if not self._link.read_until(lambda: self._session.ending, monotonic() + self._timeout_s):
            raise self._failure("Logout", self._timeout_s, start)

    def disconnect(self) -> None:
        """Hang up with no Logout. What was not yet read is recovered by `log_on`."""
        self._link.hang_up("it was disconnected")

    def send(self, msg_type: str, fields: Fields = (), /, **named: object) -> FixMessage:
        """Send any message, and return it without waiting. A header field replaces our own."""
        return self._link.send(msg_type, tagged(fields) + tagged(named))

    def catch_up(self) -> None:
        """Have each side read all that the other has sent. It takes a TestRequest's round trip."""
        deadline_s = monotonic() + self._timeout_s
        while not self._probe(deadline_s):
            pass

    def wait_for(
        self,
        msg_type: str,
        fields: Fields = (),
        /,
        *,
        timeout_s: float | None = None,
        **named: object,
    ) -> FixMessage:
        """Return the first message of that type with those fields, after the last one returned."""
        tags, received = tagged(fields) + tagged(named), self._session.received
        if msg_type not in MESSAGES:
            raise ValueError(f"{msg_type!r} is not a message type: {' '.join(MESSAGES)}")
        expected = Expectation(msg_type, tags, _has_value)
        timeout_s = self._timeout_s if timeout_s is None else timeout_s
        if (index := self._find(expected.matches, self._passed, timeout_s)) is None:
            wanted = " ".join([f"35={msg_type}", *(f"{label(tag)}={its}" for tag, its in tags)])
            earlier = expected.last_match(received[: self._passed])
            note = earlier and f"message {earlier.sequence} matches, but a wait has passed it"
            raise self._failure(wanted, timeout_s, self._passed, note or "")
        self._passed = index + 1
        return received[index]

    def close(self) -> None:
        """Log out, if it is logged on."""
        with suppress(FixError):
            self.send("5")
        self._link.hang_up("it is closed")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _is_logon_settled(self) -> bool:
        return self._session.logon_answer is not None and not self._session.has_gap()

    def _probe(self, deadline_s: float) -> bool:
        """Return False after a recovery, whose gap fill may have covered question or answer."""
        session = self._session
        start, recoveries = len(session.received), session.recoveries
        fields = {Tag.TestReqID: f"catch-up-{next(self._probes)}"}
        self.send("1", fields)
        heartbeat = Expectation("0", tagged(fields), _has_value)

        def is_over() -> bool:
            return session.recoveries != recoveries or any(
                map(heartbeat.matches, reversed(session.received[start:]))
            )

        if not self._link.read_until(is_over, deadline_s):
            raise self._failure("answer to a TestRequest", self._timeout_s, start)
        return session.recoveries == recoveries

    def _find(
        self, matches: Callable[[FixMessage], bool], start: int, timeout_s: float
    ) -> int | None:
        received, index = self._session.received, start

        def is_found() -> bool:
            nonlocal index
            while index < len(received) and not matches(received[index]):
                index += 1
            return index < len(received)

        return index if self._link.read_until(is_found, monotonic() + timeout_s) else None

    def _failure(self, wanted: str, timeout_s: float, start: int, note: str = "") -> FixError:
        session = self._session
        cause = f", since {session.ending}" if session.ending else f" within {timeout_s:g} s"
        lines = [f"{session.comp_id} got no {wanted}{cause}; {_shown(session.received[start:])}"]
        if session.has_gap():
            lines.append(f"later messages wait for number {session.next_received}")
        kind = FixError if session.ending else FixTimeoutError
        return kind("\n  ".join(filter(None, [*lines, note])))


def _has_value(message: FixMessage, tag: int, value: object) -> bool:
    return is_equal(tag, message.get(tag), value)


def _shown(seen: Sequence[FixMessage]) -> str:
    """Show what came instead."""
    if not seen:
        return "read nothing"
    heading = f"read {len(seen)}" + (f", of which the last {_SHOWN}" if len(seen) > _SHOWN else "")
    return "\n  ".join([f"{heading}:", *map(str, seen[-_SHOWN:])])

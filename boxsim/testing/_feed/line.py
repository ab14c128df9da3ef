"""Gap recovery for a UDP line: datagrams and resends in, retransmission requests out. No I/O.

The next record is accepted, a later one is held, and a repeat is dropped. What is still held when
the caller next takes a request shows a gap, and that range is asked for.

Other trouble raises a doubt: a late join, a V that is not the last number, an old number on a new
record, or the caller's own wish to catch up. The request is then for everything from the last
record that the service has vouched for, and its answer is compared with what the line gave. A
datagram does not say which day it is from, so this is what finds a lost U, or a straggler from
yesterday that happened to have the next number. After either, the day is fetched from its start.
"""

from dataclasses import dataclass

from boxsim.testing._feed.errors import FeedError
from boxsim.testing._feed.transcript import Transcript
from boxsim.wire.hsvf.codec import (
    PAST_THE_END,
    ROLL_OVER,
    HsvfError,
    Record,
    Splitter,
    decode,
    encode,
    frame,
)
from boxsim.wire.hsvf.fields import ErrorCode

_MAX_HELD = 10_000


@dataclass
class _Answer:
    """Where in the day an answer starts, and how far it has come."""

    start: int
    index: int
    is_void: bool = False


class LineRecovery:
    def __init__(self, line: str) -> None:
        self.transcript = Transcript()
        self._line = line
        self._splitter = Splitter()
        self._held: dict[int, Record] = {}
        self._vouched_for = 0
        """How many of today's records, from the first, the service has confirmed."""
        self._is_in_doubt = True
        self._answer: _Answer | None = None

    def receive_datagram(self, datagram: bytes) -> None:
        for raw in Splitter().feed(datagram):
            try:
                self._place(decode(raw))
            except HsvfError:
                self.doubt()

    def greeting(self) -> bytes:
        """Return what a new connection to the service starts with."""
        self._splitter, self._answer = Splitter(), None
        self.doubt()
        return frame(1, encode("LI", {}))

    def doubt(self) -> None:
        """Have the next request make sure that nothing is missing."""
        self._is_in_doubt = True

    def is_settled(self) -> bool:
        return not (self._is_in_doubt or self._held or self._answer)

    def request(self) -> bytes:
        """Return what to send to the service, if anything. One request is out at a time."""
        if self._answer or self.is_settled():
            return b""
        if self._is_in_doubt:
            # With one record to spare, since a range that starts past the end is refused.
            start, last = max(self._vouched_for - 1, 0), PAST_THE_END
            first = self.transcript.first + start if start else 1
        else:
            start, last = len(self.transcript.today), self.transcript.first + max(self._held)
            first = self.transcript.first + start
        self._answer, self._is_in_doubt = _Answer(start, start), False
        self._held.clear()
        return frame(1, encode("RX", {"line": self._line, "first": first, "last": last}))

    def receive(self, data: bytes) -> None:
        """Take what the service has sent."""
        for record in map(decode, self._splitter.feed(data)):
            if self._answer and record.type != "KI":
                self._follow(self._answer, record)

    def _place(self, record: Record) -> None:
        today = self.transcript.today
        index = (record.sequence - self.transcript.first) % ROLL_OVER
        if not self.transcript.first or len(self._held) >= _MAX_HELD:
            self.doubt()
        elif record.type == "V":
            self._is_in_doubt |= index != len(today) - 1
        elif index < len(today):
            self._is_in_doubt |= record != today[index]
        else:
            self._held[index] = record
            self._release()

    def _release(self) -> None:
        """Accept what has become next, unless an answer is due that counts on the present end."""
        while not self._answer and (record := self._held.pop(len(self.transcript.today), None)):
            self.transcript.add(record)
            if record.type == "U":
                self._vouched_for = 0

    def _follow(self, answer: _Answer, record: Record) -> None:
        if record.type == "ER" and record.fields["code"] != ErrorCode.BAD_RANGE:
            self._answer, self._is_in_doubt = None, True
            raise FeedError(f"the retransmission service refused: {record.fields['text']}")
        if record.type in ("RB", "ER"):
            self._begin(answer, day=record.sequence)
        if record.type in ("RE", "ER"):
            self._end(answer)
        elif record.type != "RB" and not answer.is_void:
            self._compare(answer, record)

    def _begin(self, answer: _Answer, day: int) -> None:
        if self.transcript.today and day != self.transcript.day:
            self._start_again(answer)
        self.transcript.day = day

    def _compare(self, answer: _Answer, record: Record) -> None:
        today = self.transcript.today
        if answer.index == len(today):
            self.transcript.add(record)
        elif record != today[answer.index]:
            self._start_again(answer)
        answer.index += 1

    def _end(self, answer: _Answer) -> None:
        if answer.index < len(self.transcript.today):
            self._start_again(answer)
        if not answer.is_void and answer.start <= self._vouched_for:
            self._vouched_for = answer.index
        self._answer = None
        self._held = {at: each for at, each in self._held.items() if at >= answer.index}
        self._release()

    def _start_again(self, answer: _Answer) -> None:
        self.transcript.start_again()
        self._vouched_for, self._is_in_doubt, answer.is_void = 0, True, True

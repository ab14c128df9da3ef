"""Gap recovery for the TCP feed, across reconnections. No I/O.

A new connection asks again for the last record that it has, and sends an RE. The host's RE comes
after the replay, and says which day it is. If the day or that record is not as expected, then the
day has rolled or the host has restarted meanwhile, and the replay is dropped for one from 0.
"""

from boxsim.testing._feed.errors import FeedError
from boxsim.testing._feed.transcript import Transcript
from boxsim.wire.hsvf.codec import Record, Splitter, decode, encode, frame

DATA_CODES = {"depth": "I", "top": "N", "trades": "T", "auctions": "P"}


def subscription(content: str, after: int, roots: list[str]) -> bytes:
    classes = [{"root": root} for root in roots]
    choices = {"last_received": after, "data": DATA_CODES[content], "classes": classes}
    return frame(1, encode("RS", choices))


class StreamRecovery:
    def __init__(self, content: str) -> None:
        self.transcript = Transcript()
        self._content = content
        self._splitter = Splitter()
        self._replay: list[Record] | None = None
        self._is_in_doubt = self._is_waiting = False

    def greeting(self) -> bytes:
        """Return what a new connection starts with."""
        self._splitter, self._replay = Splitter(), []
        self._is_in_doubt, self._is_waiting = True, False
        count = len(self.transcript.today)
        return subscription(self._content, self.transcript.first + count - 2 if count else 0, [])

    def doubt(self) -> None:
        """Have the next request make sure that nothing is missing."""
        self._is_in_doubt = True

    def is_settled(self) -> bool:
        return not (self._is_in_doubt or self._is_waiting)

    def request(self) -> bytes:
        if self._is_waiting or not self._is_in_doubt:
            return b""
        self._is_in_doubt, self._is_waiting = False, True
        return frame(1, encode("RE", {}))

    def receive(self, data: bytes) -> None:
        """Raises ConnectionAbortedError when only a new connection can go on."""
        for record in map(decode, self._splitter.feed(data)):
            if record.type == "ER":
                raise FeedError(f"the feed refused: {record.fields['text']}")
            if record.type == "RE":
                self._end_replay(day=record.sequence)
                self._is_waiting = False
            elif record.type != "V":
                (self.transcript.add if self._replay is None else self._replay.append)(record)

    def _end_replay(self, day: int) -> None:
        if (replay := self._replay) is None:
            return
        transcript, self._replay = self.transcript, None
        day -= sum(record.type == "U" for record in replay)
        overlap = transcript.today[-1:]
        if overlap and (day, replay[:1]) != (transcript.day, overlap):
            transcript.start_again()
            raise ConnectionAbortedError
        transcript.day = day
        for record in replay[len(overlap) :]:
            transcript.add(record)

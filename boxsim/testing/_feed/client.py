"""The subscriber that tests hold.

It has no thread: it reads during its calls, and the host keeps whatever it has not read yet.
"""

from contextlib import ExitStack, suppress
from functools import partial
from time import monotonic
from typing import Literal, Self

from boxsim.testing._feed.books import Book
from boxsim.testing._feed.errors import FeedError, FeedTimeoutError
from boxsim.testing._feed.sockets import listen
from boxsim.testing._feed.sources import LineSource, Source
from boxsim.testing._feed.stream import DATA_CODES, StreamRecovery
from boxsim.testing._feed.wanted import Wanted, unpadded
from boxsim.wire.hsvf.codec import Record


class FeedClient:
    """Reads the HSVF from the start of the day, in order and with no gaps, and keeps its books.

    Make one with `tcp` or `udp`. Either returns once it has caught up.
    """

    def __init__(self, source: Source, timeout_s: float) -> None:
        self._source = source
        self._timeout_s = timeout_s
        self._passed = 0
        self._is_closed = False
        with ExitStack() as on_failure:
            on_failure.callback(self.close)
            self.catch_up()
            on_failure.pop_all()

    @classmethod
    def tcp(
        cls,
        port: int = 9880,
        *,
        host: str = "127.0.0.1",
        content: Literal["depth", "top", "trades", "auctions"] = "depth",
        timeout_s: float = 10,
    ) -> Self:
        """Subscribe to the TCP feed. A connection that is lost is made again."""
        if content not in DATA_CODES:
            raise ValueError(f"content should be one of {', '.join(DATA_CODES)}, not {content!r}")
        return cls(Source(StreamRecovery(content), host, port), timeout_s)

    @classmethod
    def udp(
        cls,
        address: str,
        *,
        line: str,
        retransmission_port: int = 9881,
        host: str = "127.0.0.1",
        interface: str = "127.0.0.1",
        timeout_s: float = 10,
    ) -> Self:
        """Listen to the line with that `address` and name, and have `host` fill its gaps."""
        source = LineSource(line, listen(address, interface), host, retransmission_port)
        return cls(source, timeout_s)

    @property
    def records(self) -> list[Record]:
        """All that has been read so far, without V."""
        return list(self._source.transcript.records)

    def catch_up(self) -> None:
        """Read all that the host has published. It takes a round trip, and never sleeps."""
        if self._is_closed:
            raise FeedError("this client is closed")
        try:
            self._source.catch_up(monotonic() + self._timeout_s)
        except TimeoutError:
            raise FeedTimeoutError(f"not caught up within {self._timeout_s:g} s") from None

    def book(self, symbol: str) -> Book:
        """Catch up, and return a series' book by its OSI symbol, or a strategy's by its own."""
        self.catch_up()
        return self._source.transcript.books.book(unpadded(symbol))

    def wait_for(
        self, record_type: str, /, *, timeout_s: float | None = None, **fields: object
    ) -> Record:
        """Return the first record of that type with those fields, after the last one returned."""
        __tracebackhide__ = True  # So that pytest points at the caller.
        wanted, records = Wanted(record_type, fields), self._source.transcript.records
        timeout_s = self._timeout_s if timeout_s is None else timeout_s
        deadline_s, start = monotonic() + timeout_s, self._passed
        with suppress(TimeoutError):
            self._passed = self._find(wanted, deadline_s) + 1
            return records[self._passed - 1]
        raise FeedTimeoutError(wanted.explain(timeout_s, records[:start], records[start:]))

    def close(self) -> None:
        self._is_closed = True
        self._source.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _find(self, wanted: Wanted, deadline_s: float) -> int:
        """Catch up before any waiting, so that even a wait of 0 s sees all that was published."""
        records, index = self._source.transcript.records, self._passed
        read = self.catch_up
        while True:
            while index == len(records):
                read()
                read = partial(self._source.read_more, deadline_s)
            if wanted.matches(records[index]):
                return index
            index += 1

"""`FeedClient`: the HSVF subscriber for tests.

It has no thread: it reads during its calls, and the host keeps whatever it has not read yet.
"""

from collections import Counter
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from decimal import Decimal, InvalidOperation
from functools import partial
from time import monotonic
from typing import Literal, Self

from boxsim.model.instruments import unpadded
from boxsim.testing._expectation import Expectation
from boxsim.testing._feed.books import Book
from boxsim.testing._feed.errors import FeedError, FeedTimeoutError
from boxsim.testing._feed.sockets import listen
from boxsim.testing._feed.sources import LineSource, Source
from boxsim.testing._feed.stream import DATA_CODES, StreamRecovery
from boxsim.wire.hsvf.codec import Record
from boxsim.wire.hsvf.fields import Repeat
from boxsim.wire.hsvf.layouts import LAYOUTS

_NEAR_MISSES_SHOWN = 5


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
        expected, records = _expect(record_type, fields), self._source.transcript.records
        timeout_s = self._timeout_s if timeout_s is None else timeout_s
        deadline_s, start = monotonic() + timeout_s, self._passed
        with suppress(TimeoutError):
            self._passed = self._find(expected, deadline_s) + 1
            return records[self._passed - 1]
        raise FeedTimeoutError(_explain(expected, timeout_s, records[:start], records[start:]))

    def close(self) -> None:
        self._is_closed = True
        self._source.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _find(self, expected: Expectation[Record], deadline_s: float) -> int:
        """Catch up before any waiting, so that even a wait of 0 s sees all that was published."""
        records, index = self._source.transcript.records, self._passed
        read = self.catch_up
        while True:
            while index == len(records):
                read()
                read = partial(self._source.read_more, deadline_s)
            if expected.matches(records[index]):
                return index
            index += 1


def _expect(record_type: str, fields: dict[str, object]) -> Expectation[Record]:
    """Refuse a mistaken type or field name at once, and not later as a time-out."""
    if record_type not in LAYOUTS:
        raise ValueError(f"{record_type!r} is not a record type: {' '.join(LAYOUTS)}")
    layout = LAYOUTS[record_type].fields
    names = [(each.counter if isinstance(each, Repeat) else each).name for each in layout]
    if unknown := sorted(set(fields) - set(names)):
        known = ", ".join(filter(None, names))
        raise ValueError(f"{record_type} has no field {unknown[0]!r}, only {known}")
    if "series" in fields:
        fields["series"] = unpadded(str(fields["series"]))
    return Expectation(record_type, list(fields.items()), _has_value)


def _has_value(record: Record, name: str, value: object) -> bool:
    """A price may be given as a string or a float."""
    if isinstance(sent := record.fields[name], Decimal):
        with suppress(InvalidOperation):
            return sent == Decimal(str(value))
    return bool(sent == value)


def _explain(
    expected: Expectation[Record], timeout_s: float, passed: list[Record], seen: list[Record]
) -> str:
    """`passed` are the records that earlier waits went by, and `seen` those since."""

    def shown(values: Mapping[str, object]) -> str:
        pairs = ((name, values[name]) for name, _ in expected.fields)
        texts = (f"{name}={its if isinstance(its, Decimal) else repr(its)}" for name, its in pairs)
        return " ".join([expected.type, *texts])

    counts = ", ".join(f"{n} {name}" for name, n in Counter(r.type for r in seen).items())
    near = [each for each in seen if each.type == expected.type][-_NEAR_MISSES_SHOWN:]
    lines = [
        f"no {shown(dict(expected.fields))} within {timeout_s:g} s; read {counts or 'nothing'}"
    ]
    lines += (f"  {each.sequence}: {shown(each.fields)}" for each in near)
    if earlier := expected.last_match(passed):
        lines.append(f"  record {earlier.sequence} matches, but an earlier wait has passed it")
    return "\n".join(lines)

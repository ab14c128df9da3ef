"""A FIX message, as a test reads it."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import dropwhile, takewhile

from boxsim.testing._fix.fields import Key, tag_of
from boxsim.wire.fix.explain import explain
from boxsim.wire.fix.framing import SOH
from boxsim.wire.fix.log_lines import log_line
from boxsim.wire.fix.tags import Tag, label

_Row = tuple[int, str, int]
"""A tag, its value, and how many repeating groups it is inside."""


class FixMessage(Mapping[Key, str]):
    """Text by tag or by name: `message[31]` is `message["LastPx"]`. Groups are read apart."""

    def __init__(self, rows: Iterable[_Row]) -> None:
        self._rows = list(rows)
        self._fields = {tag: value for tag, value, depth in self._rows if not depth}

    @property
    def type(self) -> str:
        return self[Tag.MsgType]

    @property
    def sequence(self) -> int:
        return int(self[Tag.MsgSeqNum])

    def group(self, count: Key) -> list["FixMessage"]:
        """Return the entries of the group that this field counts: none, if it is absent."""
        start = tag_of(count), 0
        rest = list(dropwhile(lambda row: (row[0], row[2]) != start, self._rows))[1:]
        entries: list[list[_Row]] = []
        for tag, value, depth in takewhile(lambda row: row[2], rest):
            if (tag, depth) == (rest[0][0], 1):
                entries.append([])
            entries[-1].append((tag, value, depth - 1))
        return list(map(FixMessage, entries))

    def __getitem__(self, key: Key) -> str:
        if (tag := tag_of(key)) not in self._fields:
            raise KeyError(f"{label(tag)} not found in {self}")
        return self._fields[tag]

    def __iter__(self) -> Iterator[int]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __repr__(self) -> str:
        return readable("".join(f"{tag}={value}{SOH}" for tag, value, _ in self._rows))


def message_of(data: bytes) -> FixMessage:
    fields = explain(data.decode("latin-1"))
    return FixMessage(
        (int(each.tag), str(each.value), each.depth) for each in fields if each.tag.isdecimal()
    )


def readable(text: str) -> str:
    """Spell a message as a log does, so that it cannot drive a terminal, but with | for SOH."""
    _time, _, escaped = log_line(text.encode("latin-1"), 0).decode("latin-1").partition(" : ")
    return escaped.removesuffix("\n").replace(SOH, "|")

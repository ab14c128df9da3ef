"""A journal's present contents: the latest of each row, and where each log's messages lie.

A snapshot is the same thing written down, for the journal's first so many bytes. It is made from
the journal alone, so it needs nothing of the running host, and may be deleted at any time.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Annotated, Any

from msgspec import Meta, MsgspecError, Raw, Struct, msgpack

from boxsim.journal import records
from boxsim.journal.message_log import Index
from boxsim.journal.records import DamageError, Part
from boxsim.model.errors import InputError
from boxsim.model.reasons import RefusedError
from boxsim.model.tables import K, Table, V

_Count = Annotated[int, Meta(ge=0, le=2**63 - 1)]
_NONSENSE = (
    ArithmeticError, AssertionError, LookupError, MsgspecError, RecursionError, RefusedError,
    StopIteration, TypeError, ValueError,
)  # fmt: skip
"""What comes of data that passes its checksum and still makes no sense."""
_NIL = Raw(b"\xc0")
_decode_changes = msgpack.Decoder(tuple[list[str], dict[str, Raw]]).decode
_decode_rows = msgpack.Decoder(dict[Any, Raw]).decode


class _Snapshot(Struct):
    end: _Count
    checksum: int
    """The CRC-32 of the journal as far as `end`."""
    logs: dict[str, tuple[list[_Count], list[_Count]]]
    tables: dict[str, Raw]


class Contents:
    def __init__(self) -> None:
        self.end = 0
        """Where the last whole record ends."""
        self.snapshot_end = self.snapshot_checksum = self.records_since_snapshot = 0
        self.logs: dict[str, Index] = {}
        self._tables: dict[str, list[Raw]] = {}
        """Each one's packed rows, oldest first. Only its owner knows how to read them."""

    def read(self, table: Table[K, V]) -> dict[K, V]:
        key_type, row_type = table.key_type, table.row_type
        decode = msgpack.Decoder(dict[key_type, row_type | None]).decode  # type: ignore[valid-type]
        with unpacking(f"table {table.name}"):
            rows: dict[K, V] = _latest(map(decode, self._tables.get(table.name, ())), None)
        return rows

    def read_packed(self, table: Table[K, V]) -> dict[K, Raw]:
        decode = msgpack.Decoder(dict[table.key_type, Raw]).decode  # type: ignore[name-defined]
        with unpacking(f"table {table.name}"):
            rows: dict[K, Raw] = _latest(map(decode, self._tables.get(table.name, ())), _NIL)
        return rows

    def load_snapshot(self, file: IO[bytes]) -> None:
        start = records.read_heading(file, "snapshot")
        found = list(records.read_records(file, start, file.seek(0, 2))) if start else []
        if len(found) != 1:
            raise DamageError(start, "it is cut short, or fails its checksum")
        with unpacking("the snapshot"):
            snapshot = msgpack.decode(found[0][1], type=_Snapshot)
        self.end = self.snapshot_end = snapshot.end
        self.snapshot_checksum = snapshot.checksum
        self._tables = {name: [rows] for name, rows in snapshot.tables.items()}
        for name, (lengths, offsets) in snapshot.logs.items():
            if not lengths or len(lengths) != len(offsets) or max(offsets) > snapshot.end:
                raise DamageError(start, f"the index of log {name!r} makes no sense")
            self.logs[name] = Index(lengths, offsets)

    def records(self, journal: IO[bytes], end: int) -> Iterator[list[Part]]:
        """Give each record that follows, and take it in when the next is asked for."""
        start = records.read_heading(journal, "journal")
        if end < self.end:
            raise DamageError(end, f"it ends there, and its snapshot reaches byte {self.end}")
        self.end = max(self.end, start)
        for offset, body in records.read_records(journal, self.end, end) if start else ():
            parts = list(records.parts_of(body, offset))
            yield parts
            for part in parts:
                self._take(part)
            self.end = offset + len(body)
            self.records_since_snapshot += 1

    def catch_up(self, journal: IO[bytes], end: int) -> None:
        for _ in self.records(journal, end):
            pass

    def compact(self) -> None:
        """Forget the rows that later ones have replaced."""
        for name, packed in self._tables.items():
            if len(packed) > 1:
                with unpacking(f"table {name}"):
                    rows = _latest(map(_decode_rows, packed), _NIL)
                packed[:] = [Raw(msgpack.encode(rows))]

    def snapshot(self, journal: IO[bytes]) -> bytes:
        self.compact()
        snapshot = _Snapshot(
            self.end,
            records.checksum(journal, self.snapshot_end, self.end, self.snapshot_checksum),
            {name: its.as_lists() for name, its in self.logs.items()},
            {name: packed[0] for name, packed in self._tables.items()},
        )
        return records.heading("snapshot") + records.sealed(msgpack.encode(snapshot))

    def _take(self, part: Part) -> None:
        if not part.name:
            cleared, rows = changes_in(part)
            for name in cleared:
                self._tables.pop(name, None)
            for name, packed in rows.items():
                self._tables.setdefault(name, []).append(packed.copy())
            return
        if not part.first:
            self.logs[part.name] = Index()
        index = self.logs.get(part.name)
        follows = index and part.first == index.length
        if not index or not follows or (part.first and part.previous != index.offset):
            raise DamageError(part.offset, f"log {part.name!r} does not follow on")
        index.add(part.length, part.offset)


def changes_in(part: Part) -> tuple[list[str], dict[str, Raw]]:
    with unpacking(f"the part at byte {part.offset}"):
        return _decode_changes(part.packed)


@contextmanager
def unpacking(what: str) -> Iterator[None]:
    try:
        yield
    except _NONSENSE as error:
        raise InputError(f"{what} cannot be read: {error}") from None


def _latest(versions: Iterator[dict[K, Any]], deleted: object) -> dict[K, Any]:
    rows: dict[K, Any] = {}
    for newer in versions:
        has_deleted = deleted in newer.values()  # Much quicker than the search, on a large table.
        gone = [key for key, row in newer.items() if row == deleted] if has_deleted else []
        if rows:
            rows |= newer
        else:
            rows = newer
        for key in gone:
            del rows[key]
    return rows

"""Writes and reads HSVF records by their layouts.

A record is fixed-width ASCII between STX and ETX. Its sequence number depends on the line that
carries it, so `encode` makes everything else once, and `frame` numbers it for each line.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from boxsim.wire.hsvf.fields import Field, Repeat
from boxsim.wire.hsvf.layouts import LAYOUTS

STX, ETX = b"\x02", b"\x03"
MAX_RECORD_BYTES = 8_192
"""More than the longest record, which is a subscription to 999 classes."""
ROLL_OVER = 10**9
"""A header's sequence number is the line's count modulo this. Ten-digit fields hold it whole."""
PAST_THE_END = 9_999_999_999
"""The highest number that a request can name."""

_SEQUENCE_DIGITS = 9
_HEADER_BYTES = 11


class HsvfError(ValueError):
    pass


class Record(NamedTuple):
    sequence: int
    type: str
    fields: dict[str, Any]


def encode(record_type: str, values: Mapping[str, Any]) -> bytes:
    """Write a record's type and fields. A field that is not given is blank, or zeros."""
    written = record_type.ljust(2) + _write(LAYOUTS[record_type].fields, values)
    if not (written.isascii() and written.isprintable()):
        raise HsvfError(f"a record is printable ASCII, and {written!r} is not")
    return written.encode("ascii")


class Template:
    """A kind of record in which only a few fields differ, with all the others written once."""

    def __init__(self, record_type: str, values: Mapping[str, Any], *varying: str) -> None:
        self._fields: list[Field] = []
        self._fixed = [record_type.ljust(2)]
        """What comes before each of those fields, and after the last."""
        for field in LAYOUTS[record_type].fields:
            if isinstance(field, Field) and field.name in varying:
                self._fields.append(field)
                self._fixed.append("")
            else:
                self._fixed[-1] += _write((field,), values)

    def fill(self, *values: object) -> str:
        """The values come in the order of their fields."""
        written = self._fixed[0]
        for at, field in enumerate(self._fields):
            written = f"{written}{field.write(values[at])}{self._fixed[at + 1]}"
        return written


def frame(sequence: int, encoded: bytes) -> bytes:
    return b"\x02%09d%b\x03" % (sequence % ROLL_OVER, encoded)


def decode(data: bytes) -> Record:
    """Read one record, without its STX and ETX."""
    raw = data.decode("latin-1")
    if not (raw.isascii() and raw.isprintable() and raw[:_SEQUENCE_DIGITS].isdigit()):
        raise HsvfError("a record is printable ASCII, and starts with a nine-digit number")
    record_type = raw[_SEQUENCE_DIGITS:_HEADER_BYTES].rstrip()
    if (layout := LAYOUTS.get(record_type)) is None:
        raise HsvfError(f"unknown record type {record_type!r}")
    fields, end = _read(layout.fields, raw, _HEADER_BYTES)
    if end != len(raw):
        raise HsvfError(f"{record_type} should be {end} bytes, not {len(raw)}")
    return Record(int(raw[:_SEQUENCE_DIGITS]), record_type, fields)


class Splitter:
    """Finds records in a byte stream. What lies outside STX and ETX is passed over."""

    def __init__(self) -> None:
        self._partial = b""

    def feed(self, data: bytes) -> list[bytes]:
        *chunks, rest = (self._partial + data).split(ETX)
        self._partial = rest[-MAX_RECORD_BYTES:]
        return [chunk.rpartition(STX)[2] for chunk in chunks if STX in chunk]


def _write(fields: tuple[Field | Repeat, ...], values: Mapping[str, Any]) -> str:
    parts = []
    for field in fields:
        if isinstance(field, Repeat):
            entries = values.get(field.counter.name, ())
            parts.append(_write((field.counter,), {field.counter.name: len(entries)}))
            parts += [_write(field.fields, entry) for entry in entries]
        else:
            name, width, write, _, default = field
            parts.append(write(values.get(name, default)))
            if len(parts[-1]) != width:
                raise HsvfError(f"{name} {parts[-1]!r} does not fit in {width} bytes")
    return "".join(parts)


def _read(fields: tuple[Field | Repeat, ...], raw: str, at: int) -> tuple[dict[str, Any], int]:
    values: dict[str, Any] = {}
    for field in fields:
        if isinstance(field, Repeat):
            counted, at = _read((field.counter,), raw, at)
            entries = values[field.counter.name] = []
            for _ in range(counted[field.counter.name]):
                entry, at = _read(field.fields, raw, at)
                entries.append(entry)
            continue
        piece, at = raw[at : at + field.width], at + field.width
        if len(piece) < field.width:
            raise HsvfError(f"the record ends inside {field.name or 'a filler'}")
        try:
            if field.name:
                values[field.name] = field.read(piece)
        except ValueError as error:
            raise HsvfError(f"{field.name} {piece!r}: {error}") from None
    return values, at

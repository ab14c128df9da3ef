"""Turns the fields that a test writes, by tag or by name, into those on the wire."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import UTC, date, datetime
from decimal import Decimal, InvalidOperation
from typing import Any

from boxsim.model.errors import suggestion
from boxsim.wire.fix.field_types import FORMS
from boxsim.wire.fix.tags import NAMES, Tag

Key = int | str
Fields = Mapping[Any, object] | Iterable[tuple[Key, object]]
"""Pairs may repeat a tag. A list is a repeating group, and None leaves a field out."""
Pairs = list[tuple[int, str]]

_TAGS = {name: tag for tag, name in NAMES.items()}


_NUMBERS = {tag for tag, form in FORMS.items() if form.type in ("PRICE", "QTY", "INT")}
_NUMBERS.add(Tag.ImprovePhaseID)  # FIX pads it with zeros, and the feed and the API do not.


def tag_of(key: Key) -> int:
    """A mistaken name is refused at once, and does not show up later as a time-out."""
    if isinstance(key, int) or key.isdecimal():
        return int(key)
    if key not in _TAGS:
        raise ValueError(f"there is no FIX field {key!r}; {suggestion(key, _TAGS)}")
    return _TAGS[key]


def tagged(fields: Fields) -> list[tuple[int, object]]:
    items = fields.items() if isinstance(fields, Mapping) else fields
    return [(tag_of(key), value) for key, value in items]


def flattened(fields: Fields) -> Iterator[tuple[int, str]]:
    for tag, value in tagged(fields):
        if isinstance(value, list | tuple):
            yield tag, str(len(value))
            for entry in value:
                yield from flattened(entry)
        elif value is not None:
            yield tag, spelled(value)


def spelled(value: object) -> str:
    match value:
        case bool():
            return "NY"[value]
        case Decimal():
            return f"{value:f}"
        case datetime():
            return f"{value.astimezone(UTC):%Y%m%d-%H:%M:%S.%f}"[:-3]
        case date():
            return f"{value:%Y%m%d}"
        case _:
            return str(value)


def is_equal(tag: int, sent: str | None, wanted: object) -> bool:
    """None wants a field to be absent. A number is compared as one, so 2.1 is 2.10."""
    if sent is None or wanted is None:
        return sent is wanted
    if tag in _NUMBERS:
        with suppress(InvalidOperation):
            return Decimal(sent) == Decimal(spelled(wanted))
    return sent == spelled(wanted)

"""What `wait_for` is looking for, and what to say when it does not come."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation

from boxsim.testing._fix.fields import Fields, spelled, tagged
from boxsim.testing._fix.message import FixMessage
from boxsim.wire.fix.dictionary import MESSAGES
from boxsim.wire.fix.field_types import FORMS
from boxsim.wire.fix.tags import Tag, label

_SHOWN = 10
_NUMBERS = {tag for tag, form in FORMS.items() if form.type in ("PRICE", "QTY", "INT")}
_NUMBERS.add(Tag.ImprovePhaseID)  # FIX pads it with zeros, and the feed and the API do not.


class Wanted:
    def __init__(self, msg_type: str, fields: Fields) -> None:
        if msg_type not in MESSAGES:
            raise ValueError(f"{msg_type!r} is not a message type: {' '.join(MESSAGES)}")
        self._type = msg_type
        self._fields = tagged(fields)

    def matches(self, message: FixMessage) -> bool:
        return message.type == self._type and all(
            is_equal(tag, message.get(tag), value) for tag, value in self._fields
        )

    def __str__(self) -> str:
        fields = (f"{label(tag)}={value}" for tag, value in self._fields)
        return " ".join([f"35={self._type}", *fields])


def listing(seen: Sequence[FixMessage]) -> str:
    """Show what came instead."""
    if not seen:
        return "read nothing"
    heading = f"read {len(seen)}" + (f", of which the last {_SHOWN}" if len(seen) > _SHOWN else "")
    return "\n  ".join([f"{heading}:", *map(str, seen[-_SHOWN:])])


def is_equal(tag: int, sent: str | None, wanted: object) -> bool:
    """None wants a field to be absent. A number is compared as one, so 2.1 is 2.10."""
    if sent is None or wanted is None:
        return sent is wanted
    if tag in _NUMBERS:
        with suppress(InvalidOperation):
            return Decimal(sent) == Decimal(spelled(wanted))
    return sent == spelled(wanted)

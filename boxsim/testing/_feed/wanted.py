"""What `wait_for` is looking for, and what to say when it does not come.

A mistaken type or field name is refused at once, and does not show up later as a time-out.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation

from boxsim.wire.hsvf.codec import Record
from boxsim.wire.hsvf.fields import Repeat
from boxsim.wire.hsvf.layouts import LAYOUTS

_NEAR_MISSES_SHOWN = 5


class Wanted:
    def __init__(self, record_type: str, fields: Mapping[str, object]) -> None:
        if record_type not in LAYOUTS:
            raise ValueError(f"{record_type!r} is not a record type: {' '.join(LAYOUTS)}")
        layout = LAYOUTS[record_type].fields
        names = [(each.counter if isinstance(each, Repeat) else each).name for each in layout]
        if unknown := sorted(set(fields) - set(names)):
            known = ", ".join(filter(None, names))
            raise ValueError(f"{record_type} has no field {unknown[0]!r}, only {known}")
        self._type = record_type
        self._fields = dict(fields)
        if "series" in fields:
            self._fields["series"] = unpadded(str(fields["series"]))

    def matches(self, record: Record) -> bool:
        return record.type == self._type and all(
            _equal(record.fields[name], value) for name, value in self._fields.items()
        )

    def explain(self, timeout_s: float, passed: Sequence[Record], seen: Sequence[Record]) -> str:
        """`passed` are the records that earlier waits went by, and `seen` those since."""
        counts = ", ".join(f"{n} {name}" for name, n in Counter(r.type for r in seen).items())
        same_type = [each for each in seen if each.type == self._type]
        lines = [
            f"no {self._shown(self._fields)} within {timeout_s:g} s; read {counts or 'nothing'}",
            *(f"  {r.sequence}: {self._shown(r.fields)}" for r in same_type[-_NEAR_MISSES_SHOWN:]),
        ]
        if earlier := next(filter(self.matches, reversed(passed)), None):
            lines.append(f"  record {earlier.sequence} matches, but an earlier wait has passed it")
        return "\n".join(lines)

    def _shown(self, values: Mapping[str, object]) -> str:
        return " ".join([self._type, *(f"{name}={_text(values[name])}" for name in self._fields)])


def unpadded(symbol: str) -> str:
    return symbol.replace(" ", "")


def _equal(sent: object, wanted: object) -> bool:
    """A price may be given as a string or a float."""
    if isinstance(sent, Decimal):
        with suppress(InvalidOperation):
            return sent == Decimal(str(wanted))
    return sent == wanted


def _text(value: object) -> str:
    return str(value) if isinstance(value, Decimal) else repr(value)

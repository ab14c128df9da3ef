"""Lists the names by which a test reads a `FixMessage`, and a `FeedRecord`'s fields."""

from boxsim.wire.fix.tags import NAMES
from boxsim.wire.hsvf.fields import Repeat
from boxsim.wire.hsvf.layouts import LAYOUTS
from tests.compatibility.facts import listed


def facts():
    for tag, name in NAMES.items():
        yield f"fix {name}: tag {int(tag)}"
    for record_type, layout in LAYOUTS.items():
        yield listed(f"feed {record_type}", "offers", _names(layout.fields))


def _names(fields):
    for field in fields:
        if isinstance(field, Repeat):
            yield from (f"{field.counter.name}[].{name}" for name in _names(field.fields))
        elif field.name:
            yield field.name

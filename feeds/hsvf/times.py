"""Formats times of day for the feed, in US Eastern time."""

from typing import Final

from boxsim.model.memo import Memo
from boxsim.model.times import MILLISECOND_NS, SECOND_NS, eastern


def hhmmss(time_ns: int) -> str:
    return _BY_SECOND.of(time_ns // SECOND_NS)


def hhmmsscc(time_ns: int) -> str:
    """Round down to hundredths, so that no responder thinks that it has longer than it has."""
    return f"{hhmmss(time_ns)}{time_ns % SECOND_NS // (10 * MILLISECOND_NS):02d}"


def hhmmssmmm(time_ns: int) -> str:
    return f"{hhmmss(time_ns)}{time_ns % SECOND_NS // MILLISECOND_NS:03d}"


def _hhmmss(seconds: int) -> str:
    return f"{eastern(seconds * SECOND_NS):%H%M%S}"


_BY_SECOND: Final = Memo(_hhmmss, 4)

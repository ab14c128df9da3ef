"""Times, in nanoseconds since the Unix epoch. The market's own day is US Eastern."""

from datetime import date, datetime, time
from typing import Final
from zoneinfo import ZoneInfo

MILLISECOND_NS: Final = 1_000_000
SECOND_NS: Final = 1_000_000_000
EASTERN = ZoneInfo("America/New_York")


def eastern_ns(day: date, time_of_day: time) -> int:
    return int(datetime.combine(day, time_of_day, EASTERN).timestamp()) * SECOND_NS


def eastern(time_ns: int) -> datetime:
    seconds, rest_ns = divmod(time_ns, SECOND_NS)
    return datetime.fromtimestamp(seconds, EASTERN).replace(microsecond=rest_ns // 1_000)


def sooner(one_ns: int | None, other_ns: int | None) -> int | None:
    return one_ns if other_ns is None or (one_ns is not None and one_ns < other_ns) else other_ns

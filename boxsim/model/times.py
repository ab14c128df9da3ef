"""Times are nanoseconds since the Unix epoch. The market's own day is US Eastern."""

import re
from contextlib import suppress
from datetime import date, datetime, time
from typing import Final, Self
from zoneinfo import ZoneInfo

MILLISECOND_NS: Final = 1_000_000
SECOND_NS: Final = 1_000_000_000
EASTERN = ZoneInfo("America/New_York")


class TimeOfDay(time):
    """A time on the market's wall clock, as people write it."""

    @classmethod
    def read(cls, value: object) -> Self:
        text = str(value).strip()
        if match := re.fullmatch(r"(\d\d?):(\d\d)(?::(\d\d))?", text, re.ASCII):
            with suppress(ValueError):
                return cls(int(match[1]), int(match[2]), int(match[3] or 0))
        raise ValueError(f'expected a 24-hour US Eastern time such as "09:30", not {text[:60]!r}')


def eastern_ns(day: date, time_of_day: time) -> int:
    return int(datetime.combine(day, time_of_day, EASTERN).timestamp()) * SECOND_NS


def eastern(time_ns: int) -> datetime:
    seconds, rest_ns = divmod(time_ns, SECOND_NS)
    return datetime.fromtimestamp(seconds, EASTERN).replace(microsecond=rest_ns // 1_000)

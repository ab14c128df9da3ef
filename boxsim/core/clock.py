"""The market's clock, real or manual. FIX heartbeats and SendingTime always use real time."""

import time
from datetime import date
from datetime import time as time_of_day
from typing import Protocol

from boxsim.model.times import eastern_ns

_OPENING_BELL = time_of_day(9, 30)


class Clock(Protocol):
    def now_ns(self) -> int: ...


class RealClock:
    """The time of day, counted on the monotonic clock so that no reset can shorten an auction."""

    def __init__(self) -> None:
        self._offset_ns = time.time_ns() - time.monotonic_ns()

    def now_ns(self) -> int:
        return time.monotonic_ns() + self._offset_ns


class ManualClock:
    """Stands still until it is moved. It starts at the opening bell, so that runs repeat."""

    def __init__(self, day: date) -> None:
        self._now_ns = eastern_ns(day, _OPENING_BELL)

    def now_ns(self) -> int:
        return self._now_ns

    def set(self, now_ns: int) -> None:
        self._now_ns = now_ns

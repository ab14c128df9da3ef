"""Timers in market time, for work outside the engine: bots, and delayed FIX output."""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count

from boxsim.model.times import SECOND_NS

_CATCH_UP_NS = 60 * SECOND_NS


class Timers:
    """Timed calls. They run between commands, in order of time and then of being set."""

    def __init__(self, now_ns: Callable[[], int]) -> None:
        self.horizon_ns = 0
        """Where the manual clock is being moved to."""
        self._now_ns = now_ns
        self._calls: list[tuple[int, int, Callable[[], None]]] = []
        self._numbers = count()

    def after(self, delay_ns: int, call: Callable[[], None]) -> None:
        heappush(self._calls, (self._now_ns() + delay_ns, next(self._numbers), call))

    def every(self, period_ns: int, call: Callable[[], None]) -> None:
        """Start at once. In a long move of the manual clock, rest until its last minute."""

        def repeat() -> None:
            self.after(max(period_ns, self.horizon_ns - _CATCH_UP_NS - self._now_ns()), repeat)
            call()

        self.after(0, repeat)

    def next_ns(self) -> int | None:
        return self._calls[0][0] if self._calls else None

    def pop_due(self, now_ns: int) -> Callable[[], None] | None:
        return heappop(self._calls)[2] if self._calls and self._calls[0][0] <= now_ns else None

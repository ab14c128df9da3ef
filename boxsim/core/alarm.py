"""Wakes the sequencer on the real clock, whenever it next has something to do.

libuv counts whole milliseconds from a time that it caches, so a timer may ring a millisecond early
or late. That will do for bots and for the feed's time. For one of the engine's deadlines the timer
is set short, and from then on the clock is read on each turn of the loop.
"""

import asyncio

from boxsim.core.sequencer import Sequencer
from boxsim.model.commands import Step
from boxsim.model.times import MILLISECOND_NS


class Alarm:
    """A sequencer listener. Waking is only a prompt: the sequencer reads the clock for itself."""

    def __init__(self, sequencer: Sequencer) -> None:
        self._sequencer = sequencer
        self._wake_ns: int | None = None
        self._timer: asyncio.TimerHandle | None = None

    def on_step(self, step: Step) -> None:
        pass

    def flush(self) -> None:
        wake_ns = self._sequencer.next_wake_ns()
        if wake_ns == self._wake_ns:
            return
        self.cancel()
        self._wake_ns = wake_ns
        if wake_ns is not None:
            wait_s = self._wait_ms(wake_ns) / 1_000
            self._timer = asyncio.get_running_loop().call_later(wait_s, self._ring)

    def cancel(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _wait_ms(self, wake_ns: int) -> int:
        now_ns, deadline_ns = self._sequencer.now_ns(), self._sequencer.next_deadline_ns()
        wait_ms = -((now_ns - wake_ns) // MILLISECOND_NS)
        if deadline_ns is None:
            return wait_ms
        return min(wait_ms, max(0, (deadline_ns - now_ns) // MILLISECOND_NS - 1))

    def _ring(self) -> None:
        self._wake_ns = None
        self._sequencer.wake()
        self.flush()

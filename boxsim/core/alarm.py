"""Wakes the sequencer on the real clock, whenever it next has something to do."""

import asyncio

from boxsim.core.sequencer import Sequencer
from boxsim.model.steps import Step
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
            # libuv counts whole milliseconds from a time that it caches, so it can wake early.
            wait_ms = -((self._sequencer.now_ns() - wake_ns) // MILLISECOND_NS)
            self._timer = asyncio.get_running_loop().call_later(wait_ms / 1_000, self._ring)

    def cancel(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _ring(self) -> None:
        self._wake_ns = None
        self._sequencer.wake()
        self.flush()

"""Limits how much of the loop's time the open consoles spend on catching the projection up."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress

_BUSY_COMMANDS_PER_S = 500
_SHORTEST_SAMPLE_S = 0.25
_SHARE = 0.08
_LONGEST_TURN_S = 0.04


class Pacer:
    """The consoles' time budget: none on a busy host, and a small share on a quiet one."""

    def __init__(self, commands: int, now_s: Callable[[], float] = time.monotonic) -> None:
        self.is_busy = False
        self._now_s = now_s
        self._commands = commands
        self._sampled_s = self._credited_s = now_s()
        self._credit_s = _LONGEST_TURN_S

    def sample(self, commands: int) -> None:
        """Take note of how many commands there have been by now."""
        if (elapsed_s := self._now_s() - self._sampled_s) >= _SHORTEST_SAMPLE_S:
            self.is_busy = commands - self._commands > _BUSY_COMMANDS_PER_S * elapsed_s
            self._commands, self._sampled_s = commands, self._sampled_s + elapsed_s

    async def spend(self, catch_up: Callable[[], Awaitable[None]]) -> None:
        """Run it until the credit is gone. It is stopped only where it gives the loop a turn."""
        start_s = self._now_s()
        earned_s, self._credited_s = _SHARE * (start_s - self._credited_s), start_s
        self._credit_s = min(self._credit_s + earned_s, _LONGEST_TURN_S)
        if self.is_busy or (turn_s := self._credit_s) <= 0:
            return
        self._credit_s = 0  # Taken in advance, so that another console cannot spend it too.
        with suppress(TimeoutError):
            async with asyncio.timeout(turn_s):
                await catch_up()
        self._credit_s += turn_s - (self._now_s() - start_s)

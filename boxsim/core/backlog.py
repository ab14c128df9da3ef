"""Puts the engine's events aside, so that their reader does no work until somebody asks."""

import asyncio
from functools import reduce
from operator import or_
from typing import Any

from msgspec import msgpack

from boxsim.core.message_log import MessageLog
from boxsim.core.sequencer import Step
from boxsim.model.events import Event

_ANY_EVENT: Any = reduce(or_, Event.__subclasses__())
_ENCODER = msgpack.Encoder()
_DECODER = msgpack.Decoder(tuple[int, list[_ANY_EVENT]])
_STEPS_PER_TAKE = 64


class Backlog:
    """A sequencer listener, with one reader."""

    def __init__(self) -> None:
        self._log = MessageLog()
        self.is_closed = False
        self._taken = 0
        self._grown = asyncio.Event()

    def __len__(self) -> int:
        return len(self._log) - self._taken

    def on_step(self, step: Step) -> None:
        if step.events:
            self._log.append(_ENCODER.encode((step.time_ns, step.events)))

    def flush(self) -> None:
        """Wake all who wait."""
        self._grown.set()
        self._grown.clear()

    def close(self) -> None:
        self.is_closed = True
        self.flush()

    async def wait(self) -> None:
        await self._grown.wait()

    def take(self) -> list[tuple[int, list[Event]]]:
        """Return the next few steps' times and events."""
        stored = self._log.read(self._taken, self._taken + _STEPS_PER_TAKE)
        self._taken += len(stored)
        if not self:
            self._log, self._taken = MessageLog(), 0
        return list(map(_DECODER.decode, stored))

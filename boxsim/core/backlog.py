"""Puts the steps aside, so that their reader does no work until somebody asks.

In a journal, this log is also the record of commands and outcomes that `boxsim replay` checks.
"""

import asyncio
from functools import reduce
from operator import or_
from typing import Any, Final

from msgspec import msgpack

from boxsim.core.storage import Storage
from boxsim.model.commands import Command
from boxsim.model.events import Event, Rejected
from boxsim.model.steps import Step

STEPS = "steps"

_ANY_COMMAND: Any = reduce(or_, Command.__subclasses__())
_ANY_EVENT: Any = reduce(or_, Event.__subclasses__())
_encode: Final = msgpack.Encoder().encode
_DECODER = msgpack.Decoder(tuple[int, int, _ANY_COMMAND, list[_ANY_EVENT]])
_STEPS_PER_TAKE = 64


def read_step(stored: bytes) -> Step:
    return Step(*_DECODER.decode(stored))


class Backlog:
    """A sequencer listener, with one reader."""

    def __init__(self, storage: Storage) -> None:
        self._storage = storage
        self._log = storage.log(STEPS)
        self.is_closed = False
        self._taken = 0
        self._grown = asyncio.Event()
        self._is_awaited = False

    def __len__(self) -> int:
        return len(self._log) - self._taken

    def on_step(self, step: Step) -> None:
        if step.events or self._storage.is_lasting:
            try:
                self._log.append(_encode(step))
            except (OverflowError, UnicodeEncodeError):
                # What no field can hold has been refused, which changed nothing.
                if not (step.events and isinstance(step.events[0], Rejected)):
                    raise

    def flush(self) -> None:
        """Wake all who wait."""
        if self._is_awaited:
            self._is_awaited = False
            self._grown.set()
            self._grown.clear()

    def close(self) -> None:
        self.is_closed = True
        self.flush()

    async def wait(self) -> None:
        self._is_awaited = True
        await self._grown.wait()

    def take(self) -> list[Step]:
        """Return the next few steps."""
        if self.is_closed:
            return []
        stored = self._log.read(self._taken, self._taken + _STEPS_PER_TAKE)
        self._taken += len(stored)
        if not self and not self._storage.is_lasting:
            self._log, self._taken = self._storage.new_log(STEPS), 0
        return list(map(read_step, stored))

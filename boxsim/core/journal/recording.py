"""Reads a run from its first step, without changing the folder or needing it to be free."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import IO, NamedTuple

from msgspec import msgpack
from msgspec.structs import replace

from boxsim.core.backlog import STEPS, read_step
from boxsim.core.journal.contents import Contents, changes_in, unpacking
from boxsim.core.journal.folder import runs_in
from boxsim.core.journal.openings import OPENING, Opening
from boxsim.engine.engine import Engine
from boxsim.model.config import Config
from boxsim.model.decoding import InputError, blaming
from boxsim.model.events import DayEnded, DayStarted, Event
from boxsim.model.saved import ONLY
from boxsim.model.steps import Step
from boxsim.model.tables import Changes

_COMPACT_EVERY = 100_000
"""Records. It bounds the memory that a long run takes."""


class Difference(NamedTuple):
    recorded: Step
    events: list[Event]
    """What this release makes of the same command."""


class Recording:
    def __init__(self, file: IO[bytes], name: object) -> None:
        self._file = file
        self._name = name
        self._end = file.seek(0, 2)
        self.config = Config()
        """That of the host which made the step last given."""
        self.days: list[date] = []
        self.steps_read = 0

    def steps(self, through: date | None = None) -> Iterator[Step]:
        """Give the steps as they were recorded, to the end of a day or of the run."""
        for entry in self._entries(Contents()):
            if isinstance(entry, Step):
                for at, event in enumerate(entry.events):
                    if isinstance(event, DayEnded) and event.day == through:
                        yield replace(entry, events=entry.events[: at + 1])
                        return
                yield entry
        if through and through not in self.days:
            days = ", ".join(map(str, self.days))
            raise InputError(f"{self._name}: it has no day {through}, only {days}")

    def first_difference(self) -> Difference | None:
        """Run the commands again. Where a host was restarted, so is the engine, as it was then."""
        contents, engine = Contents(), None
        for entry in self._entries(contents):
            if isinstance(entry, Opening):
                with blaming(self._name), unpacking("its state"):
                    engine = Engine(self.config, entry.start_ns, contents)
            elif engine:
                with blaming(self._name), unpacking(f"command {entry.number}"):
                    events = engine.apply(entry.command, entry.time_ns)
                if events != entry.events:
                    return Difference(entry, events)
                if entry.number % 1_000 == 0:
                    engine.save(Changes())
        return None

    def _entries(self, contents: Contents) -> Iterator[Opening | Step]:
        self.days, self.steps_read = [], 0
        with blaming(self._name):
            for number, parts in enumerate(contents.records(self._file, self._end), 1):
                for part in parts:
                    if part.name == STEPS:
                        with unpacking(f"the steps at byte {part.offset}"):
                            stored = msgpack.decode(part.packed, type=list[bytes])
                            steps = list(map(read_step, stored))
                        yield from map(self._noted, steps)
                    elif not part.name and (rows := changes_in(part)[1].get(OPENING.name)):
                        with unpacking(f"the opening at byte {part.offset}"):
                            opening = msgpack.decode(rows, type=dict[int, Opening])[ONLY]
                            self.config = opening.config
                        yield opening
                if number % _COMPACT_EVERY == 0:
                    contents.compact()
            if not self.days:
                raise InputError("nothing has been recorded in it")

    def _noted(self, step: Step) -> Step:
        self.steps_read += 1
        self.days += [event.day for event in step.events if isinstance(event, DayStarted)]
        return step


def journal_in(folder: Path, run: int | None) -> Path:
    if not (runs := runs_in(folder)):
        raise InputError(f"{folder}: it has no journal; boxsim serve --data-dir writes one")
    if run is not None and run not in runs:
        raise InputError(f"{folder}: it has no run {run}, only {', '.join(map(str, runs))}")
    return runs[max(runs) if run is None else run]

"""The routes that read and drive the trading day."""

from datetime import date
from typing import Annotated, Literal

from litestar import get, post, put
from litestar.handlers import HTTPRouteHandler
from msgspec import Meta

from boxsim.core.sequencer import Sequencer, Step
from boxsim.model.commands import RollDay, SetPhase
from boxsim.model.decoding import InputError
from boxsim.model.events import DayStarted, PhaseChanged
from boxsim.model.terms import Phase
from gateways.control.calls import Answer, AnyRequest, Body, carry_out, read


class PhaseChange(Body):
    phase: Literal["pre-opening", "trading", "halted", "closed"]
    root: str | None = None
    text: Annotated[str, Meta(max_length=500)] = ""


class Roll(Body):
    day: date | None = None


class _Board:
    """A sequencer listener that remembers the day and each class's phase."""

    def __init__(self) -> None:
        self._day: date | None = None
        self._phases: dict[str, Phase] = {}

    def on_step(self, step: Step) -> None:
        for event in step.events:
            if isinstance(event, PhaseChanged):
                self._phases[event.root] = event.phase
            elif isinstance(event, DayStarted):
                self._day = event.day

    def flush(self) -> None:
        pass

    def answer(self) -> Answer:
        return {"day": self._day, "phases": dict(self._phases)}


def routes(sequencer: Sequencer) -> list[HTTPRouteHandler]:
    board = _Board()
    sequencer.add_listener(board)

    @get("/api/day")
    async def read_day() -> Answer:
        sequencer.meet_deadlines()
        return board.answer()

    @put("/api/phase")
    async def set_phase(request: AnyRequest) -> Answer:
        change = await read(request, PhaseChange)
        if not (change.text.isascii() and change.text.isprintable()):
            raise InputError("text: the feed carries only printable ASCII")
        carry_out(sequencer, SetPhase(Phase(change.phase), change.root, change.text))
        return board.answer()

    @post("/api/day/roll", status_code=200)
    async def roll_day(request: AnyRequest) -> Answer:
        carry_out(sequencer, RollDay((await read(request, Roll)).day))
        return board.answer()

    return [read_day, set_phase, roll_day]

"""The routes that read and drive the trading day."""

from datetime import date
from typing import Annotated, Literal

from litestar import get, post, put
from msgspec import Meta

from boxsim.gateways.control.calls import Body, Exchange, submit
from boxsim.model.commands import RollDay, SetPhase
from boxsim.model.errors import InputError
from boxsim.model.terms import Phase
from boxsim.schema.views import Day


class PhaseChange(Body):
    phase: Literal["pre-opening", "trading", "halted", "closed"]
    root: str | None = None
    text: Annotated[str, Meta(max_length=500)] = ""


class Roll(Body):
    day: date | None = None


@get("/api/day")
async def read_day(exchange: Exchange) -> Day:
    """Give the trading day, and each class's phase."""
    return _day(exchange)


@put("/api/phase")
async def set_phase(exchange: Exchange, data: PhaseChange) -> Day:
    """Move one class, or all, to a phase. `text` is for a halt's bulletin."""
    if not (data.text.isascii() and data.text.isprintable()):
        raise InputError("text: the feed carries only printable ASCII")
    submit(exchange, SetPhase(Phase(data.phase), data.root, data.text))
    return _day(exchange)


@post("/api/day/roll", status_code=200)
async def roll_day(exchange: Exchange, data: Roll) -> Day:
    """Close every class, and begin that day or else the next trading day."""
    submit(exchange, RollDay(data.day))
    return _day(exchange)


def _day(exchange: Exchange) -> Day:
    exchange.sequencer.meet_deadlines()
    queries, classes = exchange.sequencer.queries, exchange.config.classes
    return Day(queries.day(), {each.root: queries.phase(each.root) for each in classes})

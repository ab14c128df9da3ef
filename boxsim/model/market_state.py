"""The answers to the engine's queries: a market's books and best prices, and an open order."""

from msgspec import Struct

from boxsim.model.commands import AwaySide, OrderTerms
from boxsim.model.events import Level, Tally
from boxsim.model.terms import Phase, Role, Side


class SideState(Struct, frozen=True):
    levels: tuple[Level, ...]
    """Every price, or as many as were asked for, best first."""
    derived: Level | None
    """A series' best Legging Orders, or a strategy's Implied Order."""
    box_cents: int | None
    """The BBO; for a strategy, the better of the cBBO and the Complex Order Book."""
    national_cents: int | None
    """The NBBO, or the cNBBO."""
    away: dict[str, AwaySide]
    """A series' firm away quotes by exchange, those of excluded markets left out."""


class MarketState(Struct, frozen=True):
    symbol: str
    phase: Phase
    sides: dict[Side, SideState]
    tally: Tally


class OpenOrder(Struct, frozen=True):
    participant: str
    client_id: str
    terms: OrderTerms
    """In the terms of its book."""
    factor: int
    role: Role
    leaves: int

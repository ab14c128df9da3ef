"""Everything that the engine reports, in the order in which it happened.

Sides, quantities and prices are in the terms of the instrument's one book. `OrderAccepted.factor`
says how to turn them back into the sender's.
"""

from enum import StrEnum

from msgspec import Struct

from boxsim.model.instruments import Leg
from boxsim.model.reasons import Reason
from boxsim.model.terms import Account, Role, Side

DEPTH_LEVELS = 5


class Event(Struct, frozen=True, tag=True):
    pass


class Rejected(Event, frozen=True):
    """The command changed nothing. This is its only event."""

    reason: Reason
    text: str


class StrategyListed(Event, frozen=True):
    symbol: str
    root: str
    legs: tuple[Leg, ...]


class OrderState(Struct, frozen=True):
    order_id: int
    participant: str
    client_id: str
    symbol: str
    side: Side
    quantity: int
    price_cents: int | None
    account: Account
    role: Role
    auction: int | None


class OrderAccepted(Event, frozen=True):
    order: OrderState
    factor: int
    """How many of the book's units make one of the sender's; negative if turned round."""


class OrderReplaced(Event, frozen=True):
    order: OrderState


class OrderCancelled(Event, frozen=True):
    order: OrderState
    reason: Reason
    text: str


class Party(Struct, frozen=True):
    order_id: int
    account: Account


class LegTrade(Struct, frozen=True):
    series: str
    price_cents: int
    quantity: int
    resting: Party | None = None
    """The order on the series' own book, where the strategy traded with book interest."""
    crossed_market: bool = False


class Basis(StrEnum):
    """Why an order got its share of an auction. The values are paragraphs of Rule 7245."""

    BOOK_INTEREST = "7245(f)(3)(i)"
    RESTED_FIRST = "7245(f)(3)(ii)"
    YIELDED_TO = "7245(g)(4)"
    ENTITLEMENT = "7245(g)(1)"
    AUTO_MATCH = "7245(g)(2)"
    PRICE_TIME = "7245(f)(3)"
    REMAINDER = "7245(f)"
    IMMEDIATE = "7245(i)"


class Disregarded(StrEnum):
    """What an auction had to overlook to find leg prices, since its order must fill in full."""

    MOVED_AWAY_QUOTES = "moved-away-quotes"
    UNTRADEABLE_BOX_INTEREST = "untradeable-box-interest"


class Allocation(Struct, frozen=True):
    auction: int
    basis: Basis
    explanation: str
    disregarded: Disregarded | None = None


class Traded(Event, frozen=True):
    symbol: str
    price_cents: int
    quantity: int
    taker: Party
    """The incoming order, or an auction's agency order."""
    maker: Party | None
    """Absent where a strategy traded with book interest: each leg then names its own."""
    legs: tuple[LegTrade, ...] = ()
    allocation: Allocation | None = None
    crossed_market: bool = False


class AuctionStarted(Event, frozen=True):
    symbol: str
    auction: int
    agency: OrderState
    primary: OrderState
    start_price_cents: int
    duration_ms: int
    ends_ns: int


class AuctionEnded(Event, frozen=True):
    symbol: str
    auction: int
    early: bool


class Level(Struct, frozen=True):
    price_cents: int
    quantity: int
    orders: int
    customer_quantity: int
    customer_orders: int


class BookChanged(Event, frozen=True):
    """The best `DEPTH_LEVELS` prices on each side, best first, once a command has run."""

    symbol: str
    bids: tuple[Level, ...]
    asks: tuple[Level, ...]

"""Everything that can be asked of the engine.

Sides, quantities and prices are in the sender's own terms: those of the instrument as the command
spells it, or as the order that it refers to spelled it. `participant` is a configured CompID.
`client_id` means nothing to the engine, and comes back on the acknowledgement.
"""

from msgspec import Struct

from boxsim.model.instruments import Instrument
from boxsim.model.terms import Account, Duration, OrderType, Side


class Command(Struct, frozen=True, tag=True):
    pass


class OrderTerms(Struct, frozen=True):
    """What a replace may change."""

    quantity: int
    """The total, fills included."""
    price_cents: int | None
    account: Account
    order_type: OrderType = OrderType.LIMIT
    duration: Duration = Duration.DAY


class NewOrder(Command, frozen=True):
    participant: str
    client_id: str
    instrument: Instrument
    side: Side
    terms: OrderTerms
    auction: int | None = None
    """Makes this an Improvement Order in the auction of that number."""


class ReplaceOrder(Command, frozen=True):
    participant: str
    client_id: str
    order_id: int
    terms: OrderTerms


class CancelOrder(Command, frozen=True):
    participant: str
    order_id: int
    client_id: str | None = None


class StartAuction(Command, frozen=True):
    """Start a PIP on a series, or a COPIP on a strategy."""

    participant: str
    instrument: Instrument
    side: Side
    """The initiator's side. The agency order is on the other."""
    quantity: int
    price_cents: int
    primary_client_id: str
    primary_account: Account
    agency_client_id: str
    agency_account: Account
    auto_match: bool = False
    auto_match_limit_cents: int | None = None
    surrender_quantity: int = 0


class ImprovePrimary(Command, frozen=True):
    """Give a Single-Priced Primary Improvement Order a better price."""

    participant: str
    client_id: str
    instrument: Instrument
    auction: int
    side: Side
    quantity: int
    price_cents: int


class AwaySide(Struct, frozen=True):
    price_cents: int
    size: int
    available: int | None = None
    """What a routed order would really find, if not the quoted size."""


class SetAwayQuote(Command, frozen=True):
    """Replace another exchange's quote on a series."""

    series: str
    exchange: str
    bid: AwaySide | None
    ask: AwaySide | None


class PassTime(Command, frozen=True):
    """Sent by the sequencer when the engine's next deadline has come."""

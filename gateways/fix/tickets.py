"""What the gateway remembers of an order, so as to report on it in the sender's own terms."""

from dataclasses import dataclass, field

from boxsim.model.instruments import Instrument, Leg
from boxsim.wire.fix.dictionary import MIXED_OPEN_CLOSE, SERIES_TAGS
from boxsim.wire.fix.parsing import Fields, Message
from boxsim.wire.fix.tags import Tag
from gateways.fix.session import Session

_ECHOED = (
    Tag.Rule80A,
    Tag.Account,
    Tag.ExecInst,
    Tag.ExpireDate,
    Tag.ExecBroker,
    Tag.ClearingFirm,
    Tag.CombinedOrdType,
)
_AUCTION_ECHOED = (Tag.QtyType, Tag.PriceImprovement, Tag.AddQty)


def echo(fields: Fields, tags: tuple[Tag, ...]) -> str:
    return "".join([f"{tag}={fields[tag]}\x01" for tag in tags if tag in fields])


@dataclass(slots=True)
class Progress:
    """How far an order, or one leg of it, has filled."""

    filled: int = 0
    value_cents: int = 0

    def add(self, quantity: int, price_cents: int) -> None:
        self.filled += quantity
        self.value_cents += quantity * price_cents


@dataclass(slots=True)
class Wording:
    """The fields of a request that come back on each report. A replace brings new ones."""

    client_id: str
    side: str
    instrument_fields: str
    other_fields: str
    open_close: str | None
    text: str | None
    legs: list[tuple[str, str | None]]
    """For an order by legs, each one's reference and open/close, in the order sent."""

    @classmethod
    def of(cls, message: Message, entry: int | None = None) -> "Wording":
        """Take an order's wording; or, from a PI, that of one entry of its group."""
        fields = order = message.fields
        side, effect_tag = fields[Tag.Side], Tag.LegPositionEffect
        if entry is None:
            other = f"40={fields[Tag.OrdType]}\x0159={fields.get(Tag.TimeInForce, '0')}\x01"
        else:
            order = message.groups[Tag.NoClearingData][entry]
            other = f"40=2\x0159=0\x019383={fields.get(Tag.AuctionType, 'G')}\x01"
            other += echo(fields, _AUCTION_ECHOED)
            if entry > 0:
                side, effect_tag = "2" if side == "1" else "1", Tag.ContraLegPositionEffect
        legs = message.groups.get(Tag.NoLegs, [])
        if legs:  # The root stands in until the strategy has a symbol.
            instrument = f"167=MLEG\x0155={legs[0][Tag.LegSymbol]}\x01"
        else:
            instrument = echo(fields, (Tag.SecurityType, *SERIES_TAGS))
        return cls(
            order[Tag.ClOrdID],
            side,
            instrument,
            other + echo(order, _ECHOED),
            order.get(Tag.OpenClose),
            order.get(Tag.Text),
            [(leg[Tag.LegRefID], leg.get(effect_tag)) for leg in legs],
        )

    def leg(self, index: int) -> tuple[str, str | None]:
        """Return a leg's reference and open/close."""
        if self.legs:
            reference, open_close = self.legs[index]
            return reference, open_close or self.open_close
        effects = MIXED_OPEN_CLOSE.get(self.open_close or "")
        return str(index + 1), effects[index] if effects else self.open_close


@dataclass(slots=True, eq=False)
class Ticket:
    session: Session
    instrument: Instrument
    wording: Wording
    order_id: int = 0
    symbol: str = ""
    auction: int | None = None
    status: str = "0"
    # The quantity, the price and the progress are in the terms of the order's book.
    factor: int = 1
    quantity: int = 0
    price_cents: int | None = None
    progress: Progress = field(default_factory=Progress)
    leg_progress: dict[str, Progress] = field(default_factory=dict)


class Blotter:
    """Every ClOrdID of the day, and the tickets of the orders that are still open."""

    def __init__(self) -> None:
        self.open: dict[int, Ticket] = {}
        self.strategies: dict[str, tuple[Leg, ...]] = {}
        self.pending: dict[str, Ticket] = {}
        """By ClOrdID, the tickets of the one request that is with the engine."""
        self._order_ids: dict[Session, dict[str, int | None]] = {}
        self._final_statuses: dict[int, str] = {}

    def claim(self, session: Session, client_id: str) -> bool:
        """Use up a ClOrdID. Say whether it was new."""
        order_ids = self._order_ids.setdefault(session, {})
        if client_id in order_ids:
            return False
        order_ids[client_id] = None
        return True

    def file(self, ticket: Ticket) -> None:
        """Make an open order findable under its present ClOrdID."""
        self.open[ticket.order_id] = ticket
        self._order_ids.setdefault(ticket.session, {})[ticket.wording.client_id] = ticket.order_id

    def close(self, ticket: Ticket) -> None:
        del self.open[ticket.order_id]
        self._final_statuses[ticket.order_id] = ticket.status

    def order_id(self, session: Session, client_id: str) -> int | None:
        return self._order_ids.get(session, {}).get(client_id)

    def status(self, order_id: int) -> str:
        ticket = self.open.get(order_id)
        return ticket.status if ticket else self._final_statuses[order_id]

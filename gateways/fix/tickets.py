"""What the gateway remembers of an order, so as to report on it in the sender's own terms.

The journal stores these as arrays: a new field goes at the end, with a default.
"""

from msgspec import Struct, field

from boxsim.model.instruments import Instrument
from boxsim.wire.fix.dictionary import INSTRUMENT_TAGS
from boxsim.wire.fix.forms import MIXED_OPEN_CLOSE
from boxsim.wire.fix.parsing import Fields, Message
from boxsim.wire.fix.tags import Tag

_ECHOED = (
    Tag.Rule80A,
    Tag.Account,
    Tag.ExecInst,
    Tag.ExpireDate,
    Tag.ExecBroker,
    Tag.ClearingFirm,
    Tag.CombinedOrdType,
    Tag.PriceImprovement,
)
_AUCTION_ECHOED = (Tag.QtyType, Tag.PriceImprovement, Tag.AddQty)


def echo(fields: Fields, tags: tuple[Tag, ...]) -> str:
    return "".join([f"{tag}={fields[tag]}\x01" for tag in tags if tag in fields])


class Progress(Struct, array_like=True, gc=False):
    """How far an order, or one leg of it, has filled."""

    filled: int = 0
    value_cents: int = 0
    used: int = 0
    """Busted fills too, since they do not go back on the book."""

    def add(self, quantity: int, price_cents: int) -> None:
        """Add a fill; or, with its quantity negated, bust it."""
        self.filled += quantity
        self.value_cents += quantity * price_cents
        self.used += max(quantity, 0)


class Wording(Struct, array_like=True, gc=False):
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
            instrument = echo(fields, INSTRUMENT_TAGS)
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


class Ticket(Struct, array_like=True, gc=False):
    comp_id: str
    instrument: Instrument
    wording: Wording
    order_id: int = 0
    symbol: str = ""
    auction: int | None = None
    is_quote: bool = False
    status: str = "0"
    # The quantity, the price and the progress are in the terms of the order's book.
    factor: int = 1
    quantity: int = 0
    price_cents: int | None = None
    progress: Progress = field(default_factory=Progress)
    leg_progress: dict[str, Progress] = field(default_factory=dict)

"""What the gateway remembers of an order, so as to report on it in the sender's own terms."""

from mypy_extensions import mypyc_attr

from boxsim.gateways.fix.reports.rows import StoredTicket, Wording
from boxsim.model.instruments import Instrument


@mypyc_attr(acyclic=True)
class Progress:
    """How far an order, or one leg of it, has filled."""

    __slots__ = ("filled", "used", "value_cents")

    def __init__(self, filled: int = 0, value_cents: int = 0, used: int = 0) -> None:
        self.filled = filled
        self.value_cents = value_cents
        self.used = used
        """Busted fills too, since they do not go back on the book."""

    def add(self, quantity: int, price_cents: int) -> None:
        """Add a fill; or, with its quantity negated, bust it."""
        self.filled += quantity
        self.value_cents += quantity * price_cents
        self.used += max(quantity, 0)


@mypyc_attr(acyclic=True)
class Ticket:
    __slots__ = (
        "auction", "comp_id", "factor", "instrument", "is_quote", "leg_progress", "order_id",
        "price_cents", "progress", "quantity", "status", "symbol", "template", "wording",
    )  # fmt: skip

    def __init__(
        self, comp_id: str, instrument: Instrument, wording: Wording, is_quote: bool = False
    ) -> None:
        self.comp_id = comp_id
        self.instrument = instrument
        self.wording = wording
        self.is_quote = is_quote
        self.order_id = 0
        self.symbol = ""
        self.auction: int | None = None
        self.status = "0"
        # The quantity, the price and the progress are in the terms of the order's book.
        self.factor, self.quantity = 1, 0
        self.price_cents: int | None = None
        self.progress = Progress()
        self.leg_progress: dict[str, Progress] | None = None
        self.template = ""
        """What is the same on each report, once one is written. New terms must empty it."""

    def stored(self) -> StoredTicket:
        legs = self.leg_progress
        return StoredTicket(
            self.comp_id,
            self.instrument,
            self.wording,
            self.is_quote,
            self.symbol,
            self.auction,
            self.status,
            self.factor,
            self.quantity,
            self.price_cents,
            _numbers(self.progress),
            None if legs is None else {series: _numbers(each) for series, each in legs.items()},
        )


def restored(order_id: int, stored: StoredTicket) -> Ticket:
    ticket = Ticket(stored.comp_id, stored.instrument, stored.wording, stored.is_quote)
    ticket.order_id, ticket.symbol, ticket.auction = order_id, stored.symbol, stored.auction
    ticket.status, ticket.factor = stored.status, stored.factor
    ticket.quantity, ticket.price_cents = stored.quantity, stored.price_cents
    ticket.progress.filled, ticket.progress.value_cents, ticket.progress.used = stored.progress
    if stored.leg_progress is not None:
        ticket.leg_progress = {leg: Progress(*each) for leg, each in stored.leg_progress.items()}
    return ticket


def _numbers(progress: Progress) -> tuple[int, int, int]:
    return progress.filled, progress.value_cents, progress.used

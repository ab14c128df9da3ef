"""What the gateway remembers of an order, so as to report on it in the sender's own terms.

The journal stores these as arrays: a new field goes at the end, with a default.
"""

from msgspec import Struct, field

from boxsim.model.instruments import Instrument


class Progress(Struct, array_like=True, gc=False):
    """How far an order, or one leg of it, has filled."""

    filled: int = 0
    value_cents: int = 0
    used: int = 0
    """Busted fills too, since they do not go back on the book."""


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

"""What one instrument's trades of the day come to."""

from msgspec import Struct


class Tally(Struct, frozen=True, array_like=True, gc=False):
    """Its prices mean nothing until there is volume."""

    volume: int = 0
    open_cents: int = 0
    high_cents: int = 0
    low_cents: int = 0
    last_cents: int = 0
    last_move_cents: int = 0
    """The latest change of price from one trade to the next."""


NO_TRADES = Tally()

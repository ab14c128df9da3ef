"""What a change in a book means for the top-of-book (F, FS) and depth (H, HS) records."""

from itertools import zip_longest

from boxsim.model.events import BookChanged, Level
from boxsim.model.prices import UNPRICED_CENTS
from boxsim.wire.hsvf.fields import AT_OPENING, Price

Row = tuple[Price, int, int, Price, int, int]
"""A bid's price, size and number of orders, then an offer's."""

_ROW_FIELDS = ("bid", "bid_size", "bid_orders", "ask", "ask_size", "ask_orders")
_NO_SIDE = (None, 0, 0)
_NO_ROW: Row = _NO_SIDE + _NO_SIDE
_CUSTOMER_LEVEL = "P"


def rows(book: BookChanged) -> dict[str, Row]:
    """Lay a book out by the feed's levels: 1 to 5, and P for Public Customers at the best."""
    levels = {
        str(number): _side(bid) + _side(ask)
        for number, (bid, ask) in enumerate(zip_longest(book.bids, book.asks), 1)
    }
    levels[_CUSTOMER_LEVEL] = _customers(book.bids) + _customers(book.asks)
    return levels


def top(levels: dict[str, Row]) -> dict[str, object]:
    bid, bid_size, _, ask, ask_size, _ = levels.get("1", _NO_ROW)
    _, customer_bid_size, _, _, customer_ask_size, _ = levels.get(_CUSTOMER_LEVEL, _NO_ROW)
    return {
        "bid": bid,
        "bid_size": bid_size,
        "ask": ask,
        "ask_size": ask_size,
        "customer_bid_size": customer_bid_size,
        "customer_ask_size": customer_ask_size,
    }


def changed_levels(
    before: dict[str, Row], after: dict[str, Row], restate: bool
) -> list[dict[str, object]]:
    """List the levels that differ, and to restate, all others too. An emptied one is all zeros."""
    return [
        dict(zip(_ROW_FIELDS, row, strict=True), level=level)
        for level in sorted(before | after)
        if (row := after.get(level, _NO_ROW)) != before.get(level, _NO_ROW)
        or (restate and row != _NO_ROW)
    ]


def _price(level: Level) -> Price:
    return AT_OPENING if abs(level.price_cents) == UNPRICED_CENTS else level.price_cents


def _side(level: Level | None) -> tuple[Price, int, int]:
    return (_price(level), level.quantity, level.orders) if level else _NO_SIDE


def _customers(levels: tuple[Level, ...]) -> tuple[Price, int, int]:
    if levels and (best := levels[0]).customer_quantity:
        return _price(best), best.customer_quantity, best.customer_orders
    return _NO_SIDE

"""What a change in a book means for the top-of-book (F, FS) and depth (H, HS) records."""

from itertools import zip_longest
from typing import NamedTuple

from boxsim.model.events import BookChanged, Level
from boxsim.model.prices import UNPRICED_CENTS
from boxsim.model.terms import Side
from boxsim.wire.hsvf.fields import AT_OPENING, Price

Row = tuple[Price, int, int, Price, int, int]
"""A bid's price, size and number of orders, then an offer's."""

_ROW_FIELDS = ("bid", "bid_size", "bid_orders", "ask", "ask_size", "ask_orders")
_NO_SIDE = (None, 0, 0)
_NO_ROW: Row = _NO_SIDE + _NO_SIDE
_CUSTOMER_LEVEL, _DERIVED_LEVEL = "P", "A"


class Top(NamedTuple):
    bid: Price
    bid_size: int
    customer_bid_size: int
    ask: Price
    ask_size: int
    customer_ask_size: int


NO_TOP = Top(*_NO_SIDE, *_NO_SIDE)


def rows(book: BookChanged) -> dict[str, Row]:
    """Lay a book out by the feed's levels: 1 to 5, and P for Public Customers at the best."""
    levels = {
        str(number): _side(bid) + _side(ask)
        for number, (bid, ask) in enumerate(zip_longest(book.bids, book.asks), 1)
    }
    levels[_CUSTOMER_LEVEL] = _customers(book.bids) + _customers(book.asks)
    return levels


def derived_rows(book: BookChanged) -> dict[str, Row]:
    """Level A has the best Legging Orders, or the Implied Order."""
    if not (book.derived_bid or book.derived_ask):
        return {}
    return {_DERIVED_LEVEL: _side(book.derived_bid) + _side(book.derived_ask)}


def top(book: BookChanged, is_strategy: bool) -> Top:
    """Rule 7240(c)(1): Legging Orders are in a series' BBO."""
    derived_bid, derived_ask = (None, None) if is_strategy else (book.derived_bid, book.derived_ask)
    return Top(*_best(Side.BUY, book.bids, derived_bid), *_best(Side.SELL, book.asks, derived_ask))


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


def _best(side: Side, levels: tuple[Level, ...], legging: Level | None) -> tuple[Price, int, int]:
    best = levels[0] if levels else None
    if legging and (best is None or side * (legging.price_cents - best.price_cents) > 0):
        return legging.price_cents, legging.quantity, 0
    if best is None:
        return _NO_SIDE
    joined = legging.quantity if legging and legging.price_cents == best.price_cents else 0
    return _price(best), best.quantity + joined, best.customer_quantity

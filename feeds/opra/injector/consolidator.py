"""Writes away quotes as OPRA would: each says what it has done to the national best bid and offer.

The best of a side is at the best price, then the largest size, then the earliest. Only firm quotes
compete. A quote's indicator tells, for each side, whether the best is unchanged, is this quote, has
passed to another participant, whose quote is then appended, or no longer exists.
"""

from collections import defaultdict
from enum import Enum, auto

from boxsim.model.commands import AwaySide, SetAwayQuote
from boxsim.model.prices import decimal_price
from boxsim.model.terms import QuoteCondition, Side
from boxsim.wire.opra.fields import write_short_series
from boxsim.wire.opra.messages import LONG_QUOTE, SHORT_QUOTE, TYPES, Appendage, Quote

_NO_SIDE = AwaySide(0, 0)
_SHORT_MOST = 0xFFFF


class _Best(Enum):
    UNCHANGED = auto()
    THIS_QUOTE = auto()
    APPENDED = auto()
    ABSENT = auto()


_BY_BID = {
    _Best.UNCHANGED: "ABCD",
    _Best.THIS_QUOTE: "EFGH",
    _Best.ABSENT: "IJKL",
    _Best.APPENDED: "MNOP",
}
_BY_OFFER = {_Best.UNCHANGED: 0, _Best.THIS_QUOTE: 1, _Best.APPENDED: 2, _Best.ABSENT: 3}


class Consolidator:
    def __init__(self) -> None:
        self._books: dict[tuple[str, Side], dict[str, AwaySide]] = defaultdict(dict)
        """Each exchange's firm quote, in the order in which they came."""

    def message(self, quote: SetAwayQuote) -> Quote:
        bid_change, best_bid = self._update(quote, Side.BUY, quote.bid)
        offer_change, best_offer = self._update(quote, Side.SELL, quote.ask)
        bid, offer = quote.bid or _NO_SIDE, quote.ask or _NO_SIDE
        largest = max(bid.price_cents, bid.size, offer.price_cents, offer.size)
        is_short = largest <= _SHORT_MOST and write_short_series(quote.series)
        return Quote(
            participant=quote.exchange,
            category=SHORT_QUOTE if is_short else LONG_QUOTE,
            type=TYPES[quote.condition],
            indicator=_BY_BID[bid_change][_BY_OFFER[offer_change]],
            transaction=0,
            reference=0,
            series=quote.series,
            bid=decimal_price(bid.price_cents),
            bid_size=bid.size,
            offer=decimal_price(offer.price_cents),
            offer_size=offer.size,
            best_bid=best_bid,
            best_offer=best_offer,
        )

    def _update(
        self, quote: SetAwayQuote, side: Side, new: AwaySide | None
    ) -> tuple[_Best, Appendage | None]:
        book = self._books[quote.series, side]
        before = _best(book, side)
        if quote.condition is not QuoteCondition.FIRM:
            new = None
        if book.get(quote.exchange) != new:  # A side that is only repeated keeps its place.
            book.pop(quote.exchange, None)
            if new:
                book[quote.exchange] = new
        if (after := _best(book, side)) is None:
            return _Best.ABSENT, None
        if after == before:
            return _Best.UNCHANGED, None
        exchange, best = after
        if exchange == quote.exchange:
            return _Best.THIS_QUOTE, None
        return _Best.APPENDED, Appendage(exchange, decimal_price(best.price_cents), best.size)


def _best(book: dict[str, AwaySide], side: Side) -> tuple[str, AwaySide] | None:
    return max(book.items(), key=lambda its: (side * its[1].price_cents, its[1].size), default=None)

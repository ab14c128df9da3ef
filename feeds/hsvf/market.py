"""Continuous trading: quotes (F), depth (H), requests for quotes (D), trades (C) and busts (I)."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from boxsim.model.events import BookChanged, Condition, QuoteRequested, TradeBusted, Traded
from boxsim.wire.hsvf.fields import STATUSES
from feeds.hsvf import quotes
from feeds.hsvf.history import Topic
from feeds.hsvf.records import Handlers, Records
from feeds.hsvf.times import hhmmss

_MARKERS = {Condition.PIP: "C", Condition.OPENING: "O", Condition.ISO: "W"}


class MarketRecords:
    def __init__(self, records: Records) -> None:
        self._records = records
        self.handlers: Handlers = {
            BookChanged: self._on_book,
            QuoteRequested: self._on_request,
            Traded: self._on_trade,
            TradeBusted: self._on_bust,
        }

    def _on_book(self, book: BookChanged) -> None:
        known, status = self._records.instruments[book.symbol], STATUSES[book.phase]
        top, restate = quotes.top(book, known.is_strategy), book.phase != known.phase
        rows, derived = quotes.rows(book), quotes.derived_rows(book)
        if top != known.top or (restate and top != quotes.NO_TOP):
            self._records.publish(Topic.TOP, "F", book.symbol, status=status, **top._asdict())
        # Level A has a record of its own, since some readers take it without the other levels.
        for topic, before, after in (
            (Topic.DEPTH, known.levels, rows),
            (Topic.DERIVED, known.derived, derived),
        ):
            if (before or after) and (levels := quotes.changed_levels(before, after, restate)):
                self._records.publish(topic, "H", book.symbol, status=status, levels=levels)
        known.top, known.levels, known.derived, known.phase = top, rows, derived, book.phase

    def _on_request(self, request: QuoteRequested) -> None:
        self._records.publish(Topic.STATUS, "D", request.symbol, size=request.quantity)

    def _on_trade(self, trade: Traded) -> None:
        for symbol, values in self._prints(trade, self._records.time_ns):
            self._records.publish(Topic.TRADES, "C", symbol, **values)

    def _on_bust(self, bust: TradeBusted) -> None:
        """Repeat each print as it was sent, so that a reader can find the one to strike out."""
        prints = self._prints(bust.trade, bust.traded_ns)
        for symbol, its_prints in groupby(prints, key=itemgetter(0)):
            for _, values in its_prints:
                self._records.publish(Topic.TRADES, "I", symbol, **values)
            self._records.summarise(symbol, bust.tallies[symbol])

    def _prints(self, trade: Traded, time_ns: int) -> Iterator[tuple[str, dict[str, object]]]:
        marker = "P" if trade.legs else "X" if trade.crossed_market else ""
        marker = _MARKERS.get(trade.condition, marker)
        for symbol, price_cents, quantity in trade.prints():
            values: dict[str, object] = {
                "volume": quantity,
                "price": price_cents,
                "change": self._records.instruments[symbol].change_cents(price_cents),
                "time": hhmmss(time_ns),
                "marker": marker if symbol == trade.symbol else "I",
            }
            yield symbol, values

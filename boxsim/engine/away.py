"""The other exchanges' quotes on one series, and what an order routed to them finds."""

from collections.abc import Set

from boxsim.model.commands import AwaySide
from boxsim.model.terms import Side


class AwayQuotes:
    __slots__ = ("_excluded", "_quotes", "best_cents")

    def __init__(self, excluded: Set[str]) -> None:
        """`excluded` is the class's own set. Call `recount` when it changes."""
        self._excluded = excluded
        self._quotes: dict[tuple[Side, str], AwaySide] = {}
        self.best_cents: dict[Side, int] = {}
        """Of the quotes that count. A side that has none is absent."""

    def set(self, exchange: str, bid: AwaySide | None, ask: AwaySide | None) -> None:
        self._replace(exchange, Side.BUY, bid)
        self.set_side(exchange, Side.SELL, ask)

    def set_side(self, exchange: str, side: Side, quote: AwaySide | None) -> None:
        self._replace(exchange, side, quote)
        self.recount()

    def clear(self) -> None:
        self._quotes.clear()
        self.recount()

    def recount(self) -> None:
        best = self.best_cents = {}
        for (side, exchange), quote in self._quotes.items():
            if exchange not in self._excluded:
                best[side] = side * max(
                    side * quote.price_cents, side * best.get(side, quote.price_cents)
                )

    def all(self) -> list[tuple[Side, str, AwaySide]]:
        return [(side, exchange, quote) for (side, exchange), quote in self._quotes.items()]

    def counted(self, side: Side) -> dict[str, AwaySide]:
        return {
            exchange: quote
            for (its_side, exchange), quote in self._quotes.items()
            if its_side is side and exchange not in self._excluded
        }

    def at_best(self, side: Side) -> list[str]:
        """List the exchanges at the best price, in the order in which they quoted."""
        quotes = self.counted(side).items()
        return [each for each, quote in quotes if quote.price_cents == self.best_cents[side]]

    def take(self, exchange: str, side: Side, quantity: int) -> int:
        """Fill what is really there. A quote that is used up, or falls short, is gone."""
        quote = self._quotes[side, exchange]
        available = quote.size if quote.available is None else quote.available
        filled = min(quantity, available)
        if filled < quantity or filled >= quote.size:
            del self._quotes[side, exchange]
            self.recount()
        else:
            left = AwaySide(quote.price_cents, quote.size - filled, available - filled)
            self._quotes[side, exchange] = left
        return filled

    def _replace(self, exchange: str, side: Side, quote: AwaySide | None) -> None:
        self._quotes.pop((side, exchange), None)
        if quote:
            self._quotes[side, exchange] = quote

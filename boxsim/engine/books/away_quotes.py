"""Away quotes: other exchanges' prices on one series, and what an order routed there finds."""

from boxsim.model.commands import AwaySide
from boxsim.model.terms import Side


class AwayQuotes:
    """The away quotes on one side of a series, in the order in which they came."""

    __slots__ = ("_excluded", "_sign", "best_cents", "quotes")

    def __init__(self, side: Side, excluded: set[str]) -> None:
        """`excluded` is the class's own set. Call `recount` when it changes."""
        self._sign = int(side)
        self._excluded = excluded
        self.quotes: dict[str, AwaySide] = {}
        self.best_cents: int | None = None
        """Of the quotes that count."""

    def set(self, exchange: str, quote: AwaySide | None) -> None:
        old, best_cents = self.quotes.get(exchange), self.best_cents
        if old is not None:
            del self.quotes[exchange]
        if quote is not None:
            self.quotes[exchange] = quote
        if self._excluded and exchange in self._excluded:
            return
        if quote is not None:
            price_cents = quote.price_cents
            if best_cents is None or self._sign * (price_cents - best_cents) >= 0:
                self.best_cents = price_cents
                return
        if old is not None and old.price_cents == best_cents:
            self.recount()

    def clear(self) -> None:
        self.quotes.clear()
        self.best_cents = None

    def recount(self) -> None:
        best_cents = 0
        for exchange, quote in self.quotes.items():
            price_cents = quote.price_cents
            is_better = not best_cents or self._sign * (price_cents - best_cents) > 0
            if is_better and exchange not in self._excluded:
                best_cents = price_cents
        self.best_cents = best_cents or None

    def counted(self) -> dict[str, AwaySide]:
        return {each: quote for each, quote in self.quotes.items() if each not in self._excluded}

    def at_best(self) -> list[str]:
        """List the exchanges at the best price."""
        quotes = self.counted().items()
        return [each for each, quote in quotes if quote.price_cents == self.best_cents]

    def take(self, exchange: str, quantity: int) -> int:
        """Fill what is really there. A quote that is used up, or falls short, is gone."""
        quote = self.quotes[exchange]
        available = quote.size if quote.available is None else quote.available
        filled = min(quantity, available)
        if filled < quantity or filled >= quote.size:
            self.set(exchange, None)
        else:
            left = AwaySide(quote.price_cents, quote.size - filled, available - filled)
            self.quotes[exchange] = left
        return filled

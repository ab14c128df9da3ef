"""An instrument's book, and the best prices that bear on it.

A series counts as a strategy with one leg, itself. That lets auctions treat the two alike.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable

from boxsim.engine.bands import ANY_PRICE, Band
from boxsim.engine.book import BookSide
from boxsim.model.commands import AwaySide
from boxsim.model.events import Level
from boxsim.model.prices import TickTable
from boxsim.model.terms import Side


def best_of(side: Side, prices_cents: Iterable[int | None]) -> int | None:
    """Return the highest bid or the lowest offer."""
    ranks = [side * price_cents for price_cents in prices_cents if price_cents is not None]
    return side * max(ranks) if ranks else None


class Market(ABC):
    __slots__ = ("auctions_held", "books", "legs", "published", "ratios", "root", "symbol")

    def __init__(
        self, symbol: str, root: str, legs: tuple["SeriesMarket", ...], ratios: tuple[int, ...]
    ) -> None:
        self.symbol = symbol
        self.root = root
        self.legs = legs
        self.ratios = ratios
        self.books = {Side.BUY: BookSide(Side.BUY), Side.SELL: BookSide(Side.SELL)}
        self.published: tuple[tuple[Level, ...], tuple[Level, ...]] = ((), ())
        self.auctions_held = 0

    @abstractmethod
    def box_best(self, side: Side) -> int | None:
        """Return the BBO; for a strategy, the better of the cBBO and the Complex Order Book."""

    @abstractmethod
    def national_best(self, side: Side) -> int | None:
        """Return the NBBO, or the cNBBO."""

    def leg_bands(self) -> list[Band]:
        """Rule 7240(b)(3)(iii): each leg prints at or inside both its BBO and its NBBO."""
        return [leg.box_band().narrowed(leg.away_band()) for leg in self.legs]


class SeriesMarket(Market):
    __slots__ = ("_away_best", "_away_quotes", "strategies", "ticks")

    def __init__(self, symbol: str, root: str, ticks: TickTable) -> None:
        super().__init__(symbol, root, (self,), (1,))
        self.ticks = ticks
        self.strategies: list[StrategyMarket] = []
        self._away_quotes: dict[tuple[Side, str], AwaySide] = {}
        self._away_best: dict[Side, int | None] = {}

    def set_away_quote(self, exchange: str, side: Side, quote: AwaySide | None) -> None:
        if quote:
            self._away_quotes[side, exchange] = quote
        else:
            self._away_quotes.pop((side, exchange), None)
        self._away_best[side] = best_of(
            side, (each.price_cents for key, each in self._away_quotes.items() if key[0] is side)
        )

    def box_best(self, side: Side) -> int | None:
        return self.books[side].best_cents()

    def national_best(self, side: Side) -> int | None:
        return best_of(side, (self.box_best(side), self._away_best.get(side)))

    def is_crossed(self) -> bool:
        if not self._away_quotes:
            return False
        bid_cents, ask_cents = self.national_best(Side.BUY), self.national_best(Side.SELL)
        return bid_cents is not None and ask_cents is not None and bid_cents > ask_cents

    def protected_away(self, side: Side) -> int | None:
        """Return the away price that BOX may not trade through: none while the NBBO is crossed."""
        return None if self.is_crossed() else self._away_best.get(side)

    def box_band(self) -> Band:
        return Band.between(self.box_best(Side.BUY), self.box_best(Side.SELL))

    def away_band(self) -> Band:
        if not self._away_quotes:
            return ANY_PRICE
        return Band.between(self.protected_away(Side.BUY), self.protected_away(Side.SELL))


class StrategyMarket(Market):
    __slots__ = ()

    def box_best(self, side: Side) -> int | None:
        cbbo_cents = self._net(side, SeriesMarket.box_best)
        return best_of(side, (cbbo_cents, self.books[side].best_cents()))

    def national_best(self, side: Side) -> int | None:
        return self._net(side, SeriesMarket.national_best)

    def _net(self, side: Side, best: Callable[[SeriesMarket, Side], int | None]) -> int | None:
        """Rule 7240(a)(1), (a)(3): a net price is absent when a leg lacks the side it needs."""
        net_cents = 0
        for leg, ratio in zip(self.legs, self.ratios, strict=True):
            if (price_cents := best(leg, side.times(ratio))) is None:
                return None
            net_cents += ratio * price_cents
        return net_cents

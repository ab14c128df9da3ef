"""An instrument's book, and the best prices that bear on it.

A series counts as a strategy with one leg, itself. That lets auctions treat the two alike.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import cast

from boxsim.engine.away import AwayQuotes
from boxsim.engine.bands import ANY_PRICE, Band
from boxsim.engine.book import BookSide
from boxsim.engine.classes import TradedClass
from boxsim.engine.opening_price import depth_at, opening_price
from boxsim.engine.orders import LeggingOrder, Order
from boxsim.model.events import Level, SeriesListed, StrategyListed
from boxsim.model.instruments import Leg, Series
from boxsim.model.tally import NO_TRADES
from boxsim.model.terms import Phase, Side


def best_of(side: Side, prices_cents: Iterable[int | None]) -> int | None:
    """Return the highest bid or the lowest offer."""
    ranks = [side * price_cents for price_cents in prices_cents if price_cents is not None]
    return side * max(ranks) if ranks else None


Depth = tuple[tuple[Level, ...], tuple[Level, ...]]
Published = tuple[tuple[Level, ...], tuple[Level, ...], Level | None, Level | None]
NOTHING_PUBLISHED: Published = ((), (), None, None)
Standing = tuple[Order | LeggingOrder, int]
"""What an incoming order can trade with, and at what price."""


class Market(ABC):
    __slots__ = (
        "auctions_held",
        "books",
        "exposed",
        "legs",
        "previous_close_cents",
        "published",
        "published_phase",
        "ratios",
        "symbol",
        "tally",
        "traded_class",
    )

    def __init__(
        self,
        symbol: str,
        traded_class: TradedClass,
        legs: tuple["SeriesMarket", ...],
        ratios: tuple[int, ...],
    ) -> None:
        self.symbol = symbol
        self.traded_class = traded_class
        self.legs = legs
        self.ratios = ratios
        self.books = {Side.BUY: BookSide(Side.BUY), Side.SELL: BookSide(Side.SELL)}
        self.exposed: dict[Side, BookSide] = {}
        """Only for a side that has any."""
        self.published = NOTHING_PUBLISHED
        self.published_phase = Phase.CLOSED
        self.auctions_held = 0
        self.tally = NO_TRADES
        self.previous_close_cents: int | None = None

    def turn_page(self) -> None:
        """Forget the day that has ended, but for its last price."""
        if self.tally.volume:
            self.previous_close_cents = self.tally.last_cents
        self.published, self.auctions_held, self.tally = NOTHING_PUBLISHED, 0, NO_TRADES

    def resting_orders(self) -> list[Order]:
        return [order for book in self.books.values() for order in book.orders()]

    def exposed_orders(self) -> list[Order]:
        return [order for book in self.exposed.values() for order in book.orders()]

    def first_exposed(self, side: Side) -> Order | None:
        return self.exposed[side].first() if side in self.exposed else None

    def depth(self) -> Depth:
        return self.books[Side.BUY].depth(), self.books[Side.SELL].depth()

    def next_cents(self, side: Side) -> int | None:
        first = self.first_in_line(side)
        return first[1] if first else None

    @abstractmethod
    def listing(self) -> SeriesListed | StrategyListed: ...

    @abstractmethod
    def first_in_line(self, side: Side) -> Standing | None:
        """Return the order that trades next on a side: by price, then time. Not book interest."""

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
    __slots__ = ("away", "legging", "series", "strategies")

    def __init__(self, series: Series, traded_class: TradedClass) -> None:
        super().__init__(series.symbol, traded_class, (self,), (1,))
        self.series = series
        self.strategies: list[StrategyMarket] = []
        self.away = AwayQuotes(traded_class.excluded_exchanges)
        self.legging: Sequence[LeggingOrder] = ()

    def listing(self) -> SeriesListed:
        ticks = self.traded_class.ticks
        return SeriesListed(self.symbol, self.series, ticks, self.previous_close_cents)

    def opening_price(self) -> int | None:
        bids, asks = (book.totals() for book in self.books.values())
        return opening_price(bids, asks, self.traded_class.ticks, self.previous_close_cents)

    def depth(self) -> Depth:
        if self.traded_class.phase is Phase.TRADING or not (price_cents := self.opening_price()):
            return super().depth()
        bids, asks = (depth_at(price_cents, side, self.books[side].totals()) for side in Side)
        return bids, asks

    def first_in_line(self, side: Side) -> Standing | None:
        resting = self.books[side].first()
        if not self.exposed and not self.legging:
            return (resting, resting.limit_cents) if resting else None
        line: list[Standing] = [(resting, resting.limit_cents)] if resting else []
        away_cents, band = self.protected_away(side.opposite), self.away_band()
        line += [
            (level.first(), _short_of(away_cents, side, level.totals.price_cents))
            for level in self.exposed.get(side, ())
        ]
        line.sort(key=lambda each: cast(Order, each[0]).priority)
        # Rule 7240(c)(3): after all else at its price, and never through the NBBO.
        line += [each for each in self.legging_on(side) if band.holds(each[1])]
        return max(line, key=lambda each: side * each[1], default=None)

    def legging_on(self, side: Side) -> list[tuple[LeggingOrder, int]]:
        """List a side's Legging Orders in their Complex Orders' time, each with its price now."""
        away_cents = self.protected_away(side.opposite)
        return [
            (each, _short_of(away_cents, side, each.ranked_cents))
            for each in self.legging
            if each.side is side
        ]

    def box_best(self, side: Side) -> int | None:
        best_cents = self.books[side].best_cents()
        if not self.legging:
            return best_cents
        # Rule 7240(c)(1): a Legging Order is in the BBO.
        displayed = (each.displayed_cents for each in self.legging if each.side is side)
        return best_of(side, (best_cents, *displayed))

    def national_best(self, side: Side) -> int | None:
        return best_of(side, (self.box_best(side), self.away.best_cents.get(side)))

    def outright_box_best(self, side: Side) -> int | None:
        """Return the BBO without Legging Orders, as strategies and their legs see it."""
        return self.books[side].best_cents()

    def outright_national_best(self, side: Side) -> int | None:
        return best_of(side, (self.books[side].best_cents(), self.away.best_cents.get(side)))

    def is_crossed(self) -> bool:
        if not self.away.best_cents:
            return False
        bid_cents, ask_cents = map(self.outright_national_best, Side)
        return bid_cents is not None and ask_cents is not None and bid_cents > ask_cents

    def protected_away(self, side: Side) -> int | None:
        """Return the away price that BOX may not trade through: none while the NBBO is crossed."""
        return None if self.is_crossed() else self.away.best_cents.get(side)

    def box_band(self) -> Band:
        return Band.between(*map(self.outright_box_best, Side))

    def away_band(self) -> Band:
        if not self.away.best_cents:
            return ANY_PRICE
        return Band.between(self.protected_away(Side.BUY), self.protected_away(Side.SELL))


class StrategyMarket(Market):
    __slots__ = ()

    def listing(self) -> StrategyListed:
        legs = tuple(map(Leg, (leg.symbol for leg in self.legs), self.ratios))
        return StrategyListed(self.symbol, self.traded_class.root, legs, self.previous_close_cents)

    def is_pair(self) -> bool:
        """Rule 7240(c)(1), (d)(3): only two legs at one to one have Legging and Implied Orders."""
        return self.ratios in ((1, 1), (1, -1))

    def first_in_line(self, side: Side) -> tuple[Order, int] | None:
        first = self.books[side].first()
        if self.exposed:
            line = filter(None, (first, self.first_exposed(side)))
            first = max(line, key=lambda o: (side * o.standing_cents, -o.priority), default=None)
        return (first, first.standing_cents) if first else None

    def box_best(self, side: Side) -> int | None:
        cbbo_cents = self._net(side, SeriesMarket.outright_box_best)
        return best_of(side, (cbbo_cents, self.next_cents(side)))

    def national_best(self, side: Side) -> int | None:
        return self._net(side, SeriesMarket.outright_national_best)

    def _net(self, side: Side, best: Callable[[SeriesMarket, Side], int | None]) -> int | None:
        """Rule 7240(a)(1), (a)(3): a net price is absent when a leg lacks the side it needs."""
        net_cents = 0
        for leg, ratio in zip(self.legs, self.ratios, strict=True):
            if (price_cents := best(leg, side.times(ratio))) is None:
                return None
            net_cents += ratio * price_cents
        return net_cents


def _short_of(away_cents: int | None, side: Side, price_cents: int) -> int:
    """Since an order took its price, an away market may have come to one it cannot pass."""
    return side * min(side * price_cents, side * (away_cents or price_cents))

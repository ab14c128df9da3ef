"""BOX Book Interest (Rule 7245(a)(3)): the legs' resting orders, seen as whole strategies.

`side` is always the side of the interest itself. Bids for A+B come from bids on A and on B; bids
for A-B come from bids on A and offers on B.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from boxsim.engine.books.bands import Band
from boxsim.engine.books.book import BookSide, PriceLevel
from boxsim.engine.books.markets import Market, StrategyMarket
from boxsim.engine.books.order import Order
from boxsim.model.terms import Side

Excluded = Callable[[Order], bool]
"""Picks out resting orders that may not trade."""


class Interest(NamedTuple):
    price_cents: int
    quantity: int
    leg_prices_cents: tuple[int, ...]

    def is_within(self, bands: Sequence[Band]) -> bool:
        return all(map(Band.holds, bands, self.leg_prices_cents))


def _best_interest(market: Market, side: Side, excluded: Excluded | None = None) -> Interest | None:
    """Return the units that the legs' best prices make, whatever the away markets show.

    Rule 7240(b)(2)(ii): there are none while a leg's best price has less than its ratio.
    """
    if not isinstance(market, StrategyMarket):
        return None
    prices_cents, units = [], []
    for leg, ratio in zip(market.legs, market.ratios, strict=True):
        level = leg.book(side.times(ratio)).best
        if level is None or (quantity := _quantity(level, excluded)) < abs(ratio):
            return None
        prices_cents.append(level.price_cents)
        units.append(quantity // abs(ratio))
    return _interest(market, prices_cents, min(units))


def executable_interest(
    market: Market, side: Side, excluded: Excluded | None = None
) -> Interest | None:
    """Return the best interest if every leg of it is also at the NBBO."""
    interest = _best_interest(market, side, excluded)
    return interest if interest and interest.is_within(market.leg_bands()) else None


def interest_levels(
    market: Market, side: Side, excluded: Excluded | None = None
) -> Iterator[Interest]:
    """Go down all the interest, passing over what is excluded or too small for a unit."""
    if not isinstance(market, StrategyMarket):
        return
    ladders = [
        unit_levels(leg.book(side.times(ratio)), ratio, excluded)
        for leg, ratio in zip(market.legs, market.ratios, strict=True)
    ]
    prices_cents, units = [0] * len(ladders), [0] * len(ladders)
    while True:
        for leg, ladder in enumerate(ladders):
            if not units[leg]:
                prices_cents[leg], units[leg] = next(ladder, (0, 0))
        if not (quantity := min(units)):
            return
        yield _interest(market, prices_cents, quantity)
        units = [each - quantity for each in units]


def prices_behind_interest(market: Market, side: Side) -> list[int | None]:
    """Return each leg's best price once all the interest that could trade in turn has done so."""
    if not isinstance(market, StrategyMarket):
        return [None]
    taken = 0
    while True:
        tops = [
            _top_after(leg.book(side.times(ratio)), taken * abs(ratio))
            for leg, ratio in zip(market.legs, market.ratios, strict=True)
        ]
        units = min(
            quantity // abs(ratio) if price_cents and leg.away_band().holds(price_cents) else 0
            for leg, ratio, (price_cents, quantity) in zip(
                market.legs, market.ratios, tops, strict=True
            )
        )
        if not units:
            return [price_cents for price_cents, _ in tops]
        taken += units


def _top_after(book: BookSide, contracts: int) -> tuple[int | None, int]:
    """Return the best price and its size, as they would be with so many contracts gone."""
    for level in book.levels():
        if (contracts := contracts - level.quantity) < 0:
            return level.price_cents, -contracts
    return None, 0


def unit_levels(book: BookSide, ratio: int, excluded: Excluded | None) -> Iterator[tuple[int, int]]:
    """Give each price at which one leg can supply whole units, and how many."""
    for level in book.levels():
        if units := _quantity(level, excluded) // abs(ratio):
            yield level.price_cents, units


def _quantity(level: PriceLevel, excluded: Excluded | None) -> int:
    if excluded is None:
        return level.quantity
    return sum(order.leaves for order in level.orders() if not excluded(order))


def _interest(market: Market, prices_cents: list[int], quantity: int) -> Interest:
    net_cents = sum(map(int.__mul__, market.ratios, prices_cents))
    return Interest(net_cents, quantity, tuple(prices_cents))

"""Implied Orders (Rule 7240(d)): the legs' best prices, shown on a strategy's book."""

from boxsim.engine.books.book import PriceLevel
from boxsim.engine.books.markets import SeriesMarket, StrategyMarket
from boxsim.model.events import Level
from boxsim.model.terms import Phase, Side


def implied_order(strategy: StrategyMarket, side: Side, published: Level | None) -> Level | None:
    """Rule 7240(d): book interest at the cNBBO, made visible. It trades as book interest does."""
    if not strategy.is_pair or strategy.traded_class.phase is not Phase.TRADING:
        return None
    first, second = strategy.leg_level(0, side), strategy.leg_level(1, side)
    if first is None or second is None:
        return None
    if not (_may_imply(strategy.legs[0], first) and _may_imply(strategy.legs[1], second)):
        return None
    price_cents = first.price_cents + strategy.ratios[1] * second.price_cents
    quantity = min(first.quantity, second.quantity)
    if published and published.price_cents == price_cents and published.quantity == quantity:
        return published
    return Level(price_cents, quantity, 1, 0, 0)


def _may_imply(leg: SeriesMarket, level: PriceLevel) -> bool:
    """Rule 7240(d)(4)."""
    return not leg.exposed and leg.may_print_at(level.price_cents)

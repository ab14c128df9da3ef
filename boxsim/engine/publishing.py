"""Reports the books that a command changed, with their Legging and Implied Orders."""

from boxsim.engine import legging
from boxsim.engine.book_interest import executable_interest
from boxsim.engine.ledger import Ledger
from boxsim.engine.markets import NOTHING_PUBLISHED, Market, SeriesMarket, StrategyMarket, best_of
from boxsim.model.events import BookChanged, Level
from boxsim.model.terms import Phase, Side


def publish_books(ledger: Ledger) -> None:
    """Add an event for each book whose best levels have changed, or stand in a new phase."""
    legging.refresh(ledger)
    markets, ledger.touched = ledger.touched, {}
    if ledger.is_saved:
        ledger.unsaved_markets.update(markets)
    for market in list(markets):
        if isinstance(market, SeriesMarket) and market.strategies:
            markets.update((each, None) for each in market.strategies if each.is_pair())
            for each in market.legging:
                each.is_new = False
    for market in markets:
        shown = (*market.depth(), _derived(market, Side.BUY), _derived(market, Side.SELL))
        phase = market.traded_class.phase
        restated = phase is not market.published_phase and shown != NOTHING_PUBLISHED
        if shown != market.published or restated:
            market.published, market.published_phase = shown, phase
            bids, asks, derived_bid, derived_ask = shown
            ledger.events.append(
                BookChanged(market.symbol, bids, asks, phase, derived_bid, derived_ask)
            )


def _derived(market: Market, side: Side) -> Level | None:
    if isinstance(market, SeriesMarket):
        return _best_legging_orders(market, side) if market.legging else None
    return _implied_order(market, side) if isinstance(market, StrategyMarket) else None


def _best_legging_orders(series: SeriesMarket, side: Side) -> Level | None:
    own = [each for each in series.legging if each.side is side]
    if (price_cents := best_of(side, (each.displayed_cents for each in own))) is None:
        return None
    sizes = [each.leaves for each in own if each.displayed_cents == price_cents]
    return Level(price_cents, sum(sizes), len(sizes), 0, 0)


def _implied_order(strategy: StrategyMarket, side: Side) -> Level | None:
    """Rule 7240(d): book interest at the cNBBO, made visible. It trades as book interest does."""
    if not strategy.is_pair() or strategy.traded_class.phase is not Phase.TRADING:
        return None
    if any(leg.exposed for leg in strategy.legs):  # Rule 7240(d)(4)
        return None
    interest = executable_interest(strategy, side)
    return Level(interest.price_cents, interest.quantity, 1, 0, 0) if interest else None

"""Emits `BookChanged` for each book that a command changed, with Legging and Implied Orders."""

from boxsim.engine.books.markets import Market, SeriesMarket, StrategyMarket
from boxsim.engine.ledger import Ledger
from boxsim.engine.strategies import legging
from boxsim.engine.strategies.implied import implied_order
from boxsim.model.events import BookChanged, Level
from boxsim.model.terms import BUY, SELL, Side


def publish_books(ledger: Ledger) -> None:
    """Add an event for each book whose best levels have changed, or stand in a new phase."""
    legging.refresh(ledger)
    touched = ledger.take_touched()
    for market in touched:
        _publish(ledger, market)
    if ledger.has_new_top:
        ledger.has_new_top = False
        legs = [market for market in touched if isinstance(market, SeriesMarket)]
        for strategy in {pair: None for leg in legs for pair in leg.pairs}:
            _publish(ledger, strategy)


def _publish(ledger: Ledger, market: Market) -> None:
    derived_bid: Level | None = None
    derived_ask: Level | None = None
    if isinstance(market, StrategyMarket):
        derived_bid = implied_order(market, BUY, market.published_derived_bid)
        derived_ask = implied_order(market, SELL, market.published_derived_ask)
    elif isinstance(market, SeriesMarket) and market.legging:
        derived_bid, derived_ask = _legging_orders(market, BUY), _legging_orders(market, SELL)
        for each in market.legging:
            each.is_new = False
    bids, asks = market.depth()
    phase = market.traded_class.phase
    is_empty = not (bids or asks) and derived_bid is None and derived_ask is None
    if (
        (phase is market.published_phase or is_empty)
        and (bids is market.published_bids or bids == market.published_bids)
        and (asks is market.published_asks or asks == market.published_asks)
        and _is_same(derived_bid, market.published_derived_bid)
        and _is_same(derived_ask, market.published_derived_ask)
    ):
        return
    market.published_bids, market.published_asks, market.published_phase = bids, asks, phase
    market.published_derived_bid, market.published_derived_ask = derived_bid, derived_ask
    ledger.events.append(BookChanged(market.symbol, bids, asks, phase, derived_bid, derived_ask))


def _is_same(level: Level | None, other: Level | None) -> bool:
    return level is other or level == other


def _legging_orders(series: SeriesMarket, side: Side) -> Level | None:
    """Sum up the best of them, as they are displayed."""
    best_cents = quantity = orders = 0
    for each in series.legging:
        if each.side is side:
            if not orders or each.sign * (each.displayed_cents - best_cents) > 0:
                best_cents, quantity, orders = each.displayed_cents, 0, 0
            if each.displayed_cents == best_cents:
                quantity, orders = quantity + each.leaves, orders + 1
    return Level(best_cents, quantity, orders, 0, 0) if orders else None

"""The opening match of one series (Rule 7070). Neither the NBBO nor drill-through binds it."""

from collections import deque

from boxsim.engine.books.markets import SeriesMarket
from boxsim.engine.books.order import Order
from boxsim.engine.ledger import Ledger
from boxsim.model.prices import UNPRICED_CENTS
from boxsim.model.reasons import Reason
from boxsim.model.terms import OrderType, Side


def open_series(ledger: Ledger, market: SeriesMarket) -> None:
    price_cents = market.opening_price()
    if price_cents is not None:
        bids, asks = (_in_turn(market, side, price_cents) for side in Side)
        while bids and asks:
            maker, taker = sorted((bids[0], asks[0]), key=lambda order: order.priority)
            ledger.trade(taker, maker, price_cents, min(taker.leaves, maker.leaves))
            for queue in (bids, asks):
                if not queue[0].leaves:
                    queue.popleft()
    for side in Side:
        for order in _in_turn(market, side, side * UNPRICED_CENTS):
            if price_cents is not None and order.order_type is OrderType.MARKET_ON_OPENING:
                ledger.take_off(order)
                order.price_cents = price_cents
                ledger.rest(order)
            else:
                ledger.cancel(order, Reason.NO_LIQUIDITY, "unfilled at the opening (Rule 7070)")


def _in_turn(market: SeriesMarket, side: Side, price_cents: int) -> deque[Order]:
    """Queue the orders that reach a price: Market, Market-on-Opening, then price and time."""
    orders: list[Order] = []
    for level in market.book(side).levels():
        if side * (level.price_cents - price_cents) < 0:
            break
        orders += level.orders()
    return deque(sorted(orders, key=lambda order: order.order_type is not OrderType.MARKET))

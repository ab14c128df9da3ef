"""Continuous trading on a series' book (Rule 7130) and on the Complex Order Book (Rule 7240)."""

from collections.abc import Iterable
from typing import cast

from boxsim.engine.book_interest import Interest, executable_interest
from boxsim.engine.ledger import Ledger
from boxsim.engine.leg_prices import net_band
from boxsim.engine.markets import SeriesMarket, StrategyMarket
from boxsim.engine.orders import Order
from boxsim.model.terms import UNFILTERED, Side


def trade_once(ledger: Ledger, incoming: Order) -> bool:
    """Make an incoming order's next trade, if BOX has a price that it may take."""
    market = incoming.market
    if isinstance(market, StrategyMarket):
        price_cents = _trade_strategy(ledger, market, incoming)
    else:
        price_cents = _trade_series(ledger, cast(SeriesMarket, market), incoming)
    if price_cents is not None:
        incoming.take_top(price_cents)
    return price_cents is not None


def trade_exposed_order(ledger: Ledger, market: SeriesMarket) -> bool:
    """Rule 7130(b)(3): trade an exposed order with one that has come to be at the NBBO."""
    for side in Side:
        exposed = market.first_exposed(side)
        if exposed and _trade_series(ledger, market, exposed) is not None:
            return True
    return False


def trade_standing_complex_order(ledger: Ledger, strategies: Iterable[StrategyMarket]) -> bool:
    """Make one trade for the resting or exposed orders that their legs' markets now allow.

    Rule 7240(b)(3)(ii): book interest comes first, and goes to the oldest order.
    """
    executable: list[tuple[Order, Interest]] = []
    meeting: list[tuple[StrategyMarket, Order]] = []
    for strategy in strategies:
        firsts = [first[0] for side in Side if (first := strategy.first_in_line(side))]
        for order in firsts:
            interest = executable_interest(strategy, order.side.opposite)
            if interest and order.reaches(interest.price_cents):
                executable.append((order, interest))
        if len(firsts) == 2 and firsts[0].reaches(firsts[1].standing_cents):
            meeting.append((strategy, max(firsts, key=lambda order: order.priority)))
    if executable:
        order, interest = min(executable, key=lambda pair: pair[0].priority)
        ledger.trade_book_interest(order, interest, min(order.leaves, interest.quantity))
        return True
    return any(_trade_strategy(ledger, strategy, later) is not None for strategy, later in meeting)


def _trade_series(ledger: Ledger, market: SeriesMarket, incoming: Order) -> int | None:
    if (first := market.first_in_line(incoming.side.opposite)) is None:
        return None
    resting, price_cents = first
    if not incoming.reaches(price_cents):
        return None
    if incoming.handling not in UNFILTERED and not market.away_band().holds(price_cents):
        return None  # Rule 7130(b)
    ledger.trade(incoming, resting, price_cents, min(incoming.leaves, resting.leaves))
    return price_cents


def _trade_strategy(ledger: Ledger, market: StrategyMarket, incoming: Order) -> int | None:
    contra = incoming.side.opposite
    interest = executable_interest(market, contra)
    if first := market.first_in_line(contra):
        resting, bands = first[0], market.leg_bands()
        # An order may rest beyond the cNBBO. It then trades at the nearest price inside.
        price_cents = net_band(market.ratios, bands).clamp(resting.standing_cents)
        # Rule 7240(b)(2), (b)(3)(i): at the same net price, book interest goes first. So orders
        # at one to one only ever meet where some leg is a cent better than the BOX Book.
        book_first = interest and contra * (interest.price_cents - price_cents) >= 0
        if not book_first and incoming.reaches(price_cents) and resting.reaches(price_cents):
            quantity = min(incoming.leaves, resting.leaves)
            ledger.trade(incoming, resting, price_cents, quantity, bands)
            return price_cents
    if interest and incoming.reaches(interest.price_cents):
        ledger.trade_book_interest(incoming, interest, min(incoming.leaves, interest.quantity))
        return interest.price_cents
    return None

"""Continuous trading on a series' book (Rule 7130) and on the Complex Order Book (Rule 7240)."""

from typing import cast

from boxsim.engine.books.markets import SeriesMarket, StrategyMarket
from boxsim.engine.books.order import Order
from boxsim.engine.ledger import Ledger
from boxsim.engine.strategies.book_interest import Interest, executable_interest
from boxsim.engine.strategies.leg_prices import net_band
from boxsim.model.terms import BUY, SELL, UNFILTERED, Side, opposite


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


def trade_standing_complex_order(ledger: Ledger, strategies: list[StrategyMarket]) -> bool:
    """Make one trade for the resting or exposed orders that their legs' markets now allow.

    Rule 7240(b)(3)(ii): book interest comes first, and goes to the oldest order.
    """
    executable: list[tuple[Order, Interest]] = []
    meeting: list[tuple[StrategyMarket, Order]] = []
    for strategy in strategies:
        bid, offer = strategy.first_order(BUY), strategy.first_order(SELL)
        _add_if_executable(executable, strategy, bid)
        _add_if_executable(executable, strategy, offer)
        if bid is not None and offer is not None and bid.reaches(offer.standing_cents):
            meeting.append((strategy, bid if bid.priority > offer.priority else offer))
    if executable:
        order, interest = min(executable, key=lambda pair: pair[0].priority)
        ledger.trade_book_interest(order, interest, min(order.leaves, interest.quantity))
        return True
    return any(_trade_strategy(ledger, strategy, later) is not None for strategy, later in meeting)


def _add_if_executable(
    to: list[tuple[Order, Interest]], strategy: StrategyMarket, order: Order | None
) -> None:
    if order is None or not strategy.may_trade(order):
        return
    if interest := executable_interest(strategy, opposite(order.side)):
        to.append((order, interest))


def _trade_series(ledger: Ledger, market: SeriesMarket, incoming: Order) -> int | None:
    if (first := market.first_in_line(opposite(incoming.side))) is None:
        return None
    resting, price_cents = first
    if not incoming.reaches(price_cents):
        return None
    if not market.away_allows(price_cents) and incoming.handling not in UNFILTERED:
        return None  # Rule 7130(b)
    ledger.trade(incoming, resting, price_cents, min(incoming.leaves, resting.leaves))
    return price_cents


def _trade_strategy(ledger: Ledger, market: StrategyMarket, incoming: Order) -> int | None:
    contra = incoming.side.opposite
    interest = executable_interest(market, contra)
    if (resting := market.first_order(contra)) is not None:
        bands = market.leg_bands()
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

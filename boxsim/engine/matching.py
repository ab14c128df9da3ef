"""Continuous trading on a series' book (Rule 7130) and on the Complex Order Book (Rule 7240)."""

from collections.abc import Iterable

from boxsim.engine.book_interest import Interest, executable_interest
from boxsim.engine.ledger import Ledger
from boxsim.engine.leg_prices import net_band
from boxsim.engine.markets import SeriesMarket, StrategyMarket
from boxsim.engine.orders import Order
from boxsim.model.terms import UNFILTERED, Side


def match(ledger: Ledger, incoming: Order) -> None:
    """Trade an incoming order for as long as BOX has a price that it may take."""
    market = incoming.market
    while incoming.leaves:
        if isinstance(market, SeriesMarket):
            price_cents = _trade_series(ledger, market, incoming)
        else:
            price_cents = _trade_strategy(ledger, incoming)
        if price_cents is None:
            return
        incoming.take_top(price_cents)


def trade_exposed_order(ledger: Ledger, market: SeriesMarket) -> bool:
    """Rule 7130(b)(3): trade an exposed order with one on the book that is now at the NBBO."""
    for side in Side:
        resting = market.books[side.opposite].first()
        if resting is None or not (orders := market.exposed_on(side)):
            continue
        exposed = min(orders, key=lambda order: (-side * order.standing_cents, order.priority))
        price_cents = resting.limit_cents
        if resting.reaches(exposed.standing_cents) and market.away_band().holds(price_cents):
            ledger.trade(exposed, resting, price_cents, min(exposed.leaves, resting.leaves))
            return True
    return False


def trade_resting_complex_order(ledger: Ledger, strategies: Iterable[StrategyMarket]) -> bool:
    """Rule 7240(b)(3)(ii): trade the oldest resting order that the legs' books now satisfy."""
    executable: list[tuple[Order, Interest]] = []
    for strategy in strategies:
        for side, book in strategy.books.items():
            if resting := book.first():
                interest = executable_interest(strategy, side.opposite)
                if interest and resting.reaches(interest.price_cents):
                    executable.append((resting, interest))
    if not executable:
        return False
    resting, interest = min(executable, key=lambda pair: pair[0].priority)
    ledger.trade_book_interest(resting, interest, min(resting.leaves, interest.quantity))
    return True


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


def _trade_strategy(ledger: Ledger, incoming: Order) -> int | None:
    market, contra = incoming.market, incoming.side.opposite
    interest = executable_interest(market, contra)
    if resting := market.books[contra].first():
        bands = market.leg_bands()
        # An order may rest beyond the cNBBO. It then trades at the nearest price inside.
        price_cents = net_band(market.ratios, bands).clamp(resting.limit_cents)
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

"""Continuous trading on a series' book (Rule 7130) and on the Complex Order Book (Rule 7240)."""

from collections.abc import Iterable

from boxsim.engine.book_interest import Interest, best_interest, executable_interest
from boxsim.engine.ledger import Ledger
from boxsim.engine.leg_prices import net_band
from boxsim.engine.markets import SeriesMarket, StrategyMarket
from boxsim.engine.orders import Order
from boxsim.model.reasons import Reason
from boxsim.model.terms import Duration, OrderType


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
        if incoming.order_type is OrderType.BOX_TOP and incoming.price_cents is None:
            # Rules 7110(c)(2), 7240(b)(4)(ii): from here on it is a limit order at that price.
            incoming.price_cents = price_cents


def why_not_rest(incoming: Order) -> tuple[Reason, str] | None:
    """Say why what is left of a matched order must be cancelled, if it must."""
    if incoming.duration is Duration.FILL_AND_KILL:
        return Reason.FILL_AND_KILL, "Fill and Kill: nothing more could trade at once (Rule 7110)"
    market, contra = incoming.market, incoming.side.opposite
    if isinstance(market, SeriesMarket):
        if incoming.reaches(market.protected_away(contra)):
            return Reason.NBBO_PROTECTION, "would lock or trade through the NBBO (Rule 7130(b))"
    else:
        interest = best_interest(market, contra)
        if incoming.reaches(market.books[contra].best_cents()) or (
            interest and incoming.reaches(interest.price_cents)
        ):
            return (
                Reason.NBBO_PROTECTION,
                "legs would trade outside the NBBO (Rule 7240(b)(3)(iii))",
            )
    if incoming.price_cents is None:
        return Reason.NO_LIQUIDITY, "BOX has no more to trade with (Rule 7110)"
    return None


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
    resting = market.books[incoming.side.opposite].first()
    if resting is None or not incoming.reaches(price_cents := resting.limit_cents):
        return None
    if not market.away_band().holds(price_cents):  # Rule 7130(b)
        return None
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

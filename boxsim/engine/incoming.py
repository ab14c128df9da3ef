"""Takes an incoming order as far as it can go: it trades, is exposed, routed, booked or cancelled.

The NBBO filter (Rule 7130(b)) is a loop. The order trades on BOX for as long as BOX is at the NBBO.
If it then reaches an away price it is exposed there, and filtered again when that ends. If it still
reaches one it is routed or cancelled, and what comes back from routing starts over. The
drill-through bound (Rule 7310), fixed on entry, holds throughout.
"""

from boxsim.engine import matching
from boxsim.engine.auctions import Auctions
from boxsim.engine.book_interest import best_interest
from boxsim.engine.drill_through import DrillThrough
from boxsim.engine.ledger import Ledger
from boxsim.engine.markets import SeriesMarket, best_of
from boxsim.engine.orders import Order
from boxsim.engine.unrelated import UnrelatedOrders
from boxsim.model.config import Rules
from boxsim.model.prices import MAX_PRICE_CENTS, dollars
from boxsim.model.reasons import Reason
from boxsim.model.terms import UNFILTERED, Duration, Handling, OrderType, Phase
from boxsim.model.times import MILLISECOND_NS


class Incoming:
    def __init__(
        self, ledger: Ledger, auctions: Auctions, drill_through: DrillThrough, rules: Rules
    ) -> None:
        self._ledger = ledger
        self._auctions = auctions
        self._unrelated = UnrelatedOrders(ledger, auctions)
        self._drill_through = drill_through
        self._exposure_ns = rules.exposure_ms * MILLISECOND_NS

    def enter(self, order: Order) -> None:
        """Work an order that is new, or that a change has made like a new one."""
        if order.market.traded_class.phase is Phase.PRE_OPENING:
            self._ledger.rest(order)
            return
        order.bound_cents = self._drill_through.bound_cents(order)
        order.filled_on_entry = order.filled
        self._filter(order, was_exposed=False)

    def end_exposure(self, order: Order) -> None:
        self._ledger.lift(order)
        self._filter(order, was_exposed=True)

    def settle(self) -> None:
        """Make every trade that the command's changes to books and away quotes have allowed."""
        while self._trade_once():
            pass

    def _filter(self, order: Order, was_exposed: bool) -> None:
        self._unrelated.before_matching(order)
        matching.match(self._ledger, order)
        if not order.leaves:
            return
        away_cents = _away_cents(order)
        if (
            away_cents is None
            or not order.reaches(away_cents)
            or order.duration is Duration.FILL_AND_KILL
        ):
            self._book_or_cancel(order)
            return
        order.take_top(away_cents)
        if self._exposure_ns and not was_exposed:  # Rule 7130(b)(3)
            self._ledger.expose(order, away_cents, self._exposure_ns)
        elif order.handling is Handling.ROUTE:
            self._ledger.route(order, away_cents)
            if (
                order.leaves
            ):  # It has used up a price, so this goes no deeper than there are markets.
                self._filter(order, was_exposed=False)
        else:
            text = "not routable, and reaches an away quote (Rule 7130(b))"
            self._ledger.cancel(order, Reason.NBBO_PROTECTION, text)

    def _book_or_cancel(self, order: Order) -> None:
        if order.order_type is OrderType.BOX_TOP:
            _put_on_tick(order)
        if why := _why_not_rest(order):
            self._ledger.cancel(order, *why)
        else:
            self._unrelated.before_booking(order)
            self._ledger.rest(order)

    def _trade_once(self) -> bool:
        """Exposed orders come first, then auctions, then resting Complex Orders."""
        changed = [
            market
            for market in self._ledger.touched
            if isinstance(market, SeriesMarket)
            and (market.strategies or market.exposed)
            and market.traded_class.phase is Phase.TRADING
        ]
        if not changed:
            return False
        if any(matching.trade_exposed_order(self._ledger, market) for market in changed):
            return True
        for leg in changed:
            for auction in self._auctions.on_strategies_with(leg):
                if self._unrelated.execute_book_interest(auction):
                    return True
        strategies = dict.fromkeys(strategy for leg in changed for strategy in leg.strategies)
        return matching.trade_resting_complex_order(self._ledger, strategies)


def _away_cents(order: Order) -> int | None:
    """Return the away price that the order may neither trade through nor lock."""
    if isinstance(order.market, SeriesMarket) and order.handling not in UNFILTERED:
        return order.market.protected_away(order.side.opposite)
    return None


def _put_on_tick(order: Order) -> None:
    """A BOX-Top order may have taken its price from an away quote that is off BOX's tick."""
    if isinstance(order.market, SeriesMarket) and order.price_cents is not None:
        price_cents = order.market.traded_class.ticks.rounded(order.price_cents, -order.side)
        order.price_cents = price_cents if 0 < price_cents <= MAX_PRICE_CENTS else None


def _why_not_rest(order: Order) -> tuple[Reason, str] | None:
    """Say why what is left of an order that can do no more must be cancelled, if it must."""
    next_cents = _next_cents(order)
    marketable = order.limit_reaches(next_cents)
    if marketable and not order.reaches(next_cents):
        return _drilled_through(order, "would trade")
    if order.duration is Duration.FILL_AND_KILL:
        return Reason.FILL_AND_KILL, "nothing more could trade at once (Rule 7110)"
    if marketable:
        return Reason.NBBO_PROTECTION, "legs would trade outside the NBBO (Rule 7240(b)(3)(iii))"
    if order.price_cents is None:
        return Reason.NO_LIQUIDITY, "there is no more to trade with (Rule 7110)"
    if order.filled > order.filled_on_entry and not order.reaches(order.price_cents):
        return _drilled_through(order, "would rest")
    return None


def _next_cents(order: Order) -> int | None:
    """Return the best price that is left on the other side, on BOX or away."""
    market, contra = order.market, order.side.opposite
    if isinstance(market, SeriesMarket):
        first = market.first_in_line(contra)
        return best_of(contra, (first[1] if first else None, _away_cents(order)))
    interest = best_interest(market, contra)
    return best_of(
        contra, (market.books[contra].best_cents(), interest.price_cents if interest else None)
    )


def _drilled_through(order: Order, verb: str) -> tuple[Reason, str]:
    assert order.bound_cents is not None, "only a bound stops an order short of its limit"
    bound = dollars(order.bound_cents * order.factor)
    limit = "High" if order.side * order.factor > 0 else "Low"
    return Reason.DRILL_THROUGH, f"{verb} beyond the {limit} Limit, {bound} (Rule 7310)"

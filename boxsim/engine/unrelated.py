"""How other trading meets a running auction: Rule 7245(h) and (i), and Rule 7150(i) and (j).

An Unrelated Order that could trade does not get past the agency order. On the agency order's side
it ends the auction first; on the other it trades with the agency order at once. One that cannot
trade is booked as usual, and competes at the end.
"""

from boxsim.engine.auction import Auction
from boxsim.engine.auctions import Auctions
from boxsim.engine.book_interest import executable_interest
from boxsim.engine.ledger import Ledger
from boxsim.engine.leg_prices import net_band
from boxsim.engine.markets import Market, best_of
from boxsim.engine.orders import Order
from boxsim.model.events import Allocation, Basis
from boxsim.model.terms import Side


class UnrelatedOrders:
    def __init__(self, ledger: Ledger, auctions: Auctions) -> None:
        self._ledger = ledger
        self._auctions = auctions

    def before_matching(self, incoming: Order) -> None:
        """Deal with an auction on the incoming order's own instrument."""
        if (auction := self._auctions.on(incoming.market)) is None:
            return
        if incoming.side is auction.side:
            self._execute_at_once(auction, incoming)
        elif incoming.reaches(_best_competing_cents(auction)):  # Rule 7245(h)
            self._auctions.conclude(auction, early=True)

    def before_booking(self, order: Order) -> None:
        """Rule 7245(h)(ii): end each COPIP in which this leg order would make a trade possible."""
        for auction in self._auctions.on_strategies_with(order.market):
            if _would_form_executable_interest(auction, order):
                self._auctions.conclude(auction, early=True)

    def execute_book_interest(self, auction: Auction) -> bool:
        """Rule 7245(i)(2): book interest that could trade takes the agency order, at its price."""
        side = auction.side
        interest = executable_interest(auction.market, side, auction.excludes)
        far_cents = _best_far_cents(auction)
        if interest is None or far_cents is None or side * (interest.price_cents - far_cents) < 0:
            return False
        if not auction.meets_start(interest.price_cents):
            return False
        quantity = min(interest.quantity, auction.agency.leaves)
        self._ledger.trade_book_interest(
            auction.agency, interest, quantity, auction.excludes, _immediate(auction)
        )
        self._end_if_filled(auction)
        return True

    def _execute_at_once(self, auction: Auction, incoming: Order) -> None:
        """Rule 7245(i)(1)."""
        market, side = auction.market, auction.side
        price_cents = _best_far_cents(auction)
        if price_cents is None or not incoming.reaches(price_cents) or auction.excludes(incoming):
            return
        national_cents = market.national_best(side.opposite)
        if incoming.price_cents is None and national_cents is not None:
            improvement_cents = auction.best_improvement_cents()
            if side * (improvement_cents - national_cents) > 0:
                return
        if price_cents == _best_on_box_cents(market, side.opposite):
            price_cents -= side
        interest = executable_interest(market, side)
        if interest and side * (interest.price_cents - price_cents) >= 0:
            return  # Rule 7240(b)(2): it cannot go ahead of book interest at its own price.
        bands = market.leg_bands()
        if auction.meets_start(price_cents) and net_band(market.ratios, bands).holds(price_cents):
            quantity = min(incoming.leaves, auction.agency.leaves)
            self._ledger.trade(
                auction.agency, incoming, price_cents, quantity, bands, _immediate(auction)
            )
            self._end_if_filled(auction)

    def _end_if_filled(self, auction: Auction) -> None:
        """Rule 7245(i)(3): otherwise the rest waits for the usual end."""
        if not auction.agency.leaves:
            self._auctions.conclude(auction, early=True)


def _best_far_cents(auction: Auction) -> int | None:
    """Return the best price on the agency order's own side, on BOX or away."""
    market, far = auction.market, auction.side.opposite
    return best_of(far, (_best_on_box_cents(market, far), market.national_best(far)))


def _best_on_box_cents(market: Market, side: Side) -> int | None:
    exposed_cents = (order.standing_cents for order in market.exposed_on(side))
    return best_of(side, (market.box_best(side), *exposed_cents))


def _best_competing_cents(auction: Auction) -> int | None:
    """Return the best price that the agency order could get, unless the NBBO is better."""
    market, side = auction.market, auction.side
    interest = executable_interest(market, side)
    best_cents = best_of(
        side,
        (
            auction.best_improvement_cents(),
            market.books[side].best_cents(),
            *(order.standing_cents for order in market.exposed_on(side)),
            interest.price_cents if interest else None,
        ),
    )
    assert best_cents is not None, "there is always the primary"
    nearest_cents = net_band(market.ratios, market.leg_bands()).clamp(best_cents)
    return best_cents if side * (best_cents - nearest_cents) >= 0 else None


def _would_form_executable_interest(auction: Auction, order: Order) -> bool:
    market, far = auction.market, auction.side.opposite
    index = market.legs.index(order.market)
    if order.side is not far.times(market.ratios[index]):
        return False
    book = order.market.books[order.side]
    book.add(order)
    interest = executable_interest(market, far)
    book.remove(order)
    if interest is None or interest.leg_prices_cents[index] != order.price_cents:
        return False
    best_cents = _best_competing_cents(auction)
    return best_cents is not None and far * (interest.price_cents - best_cents) >= 0


def _immediate(auction: Auction) -> Allocation:
    return Allocation(
        auction.number, Basis.IMMEDIATE, "an Unrelated Order that could trade at once"
    )

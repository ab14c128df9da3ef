"""The only place where orders change, so that no change goes without its event."""

from collections.abc import Sequence

from boxsim.engine.bands import Band
from boxsim.engine.book_interest import Excluded, Interest
from boxsim.engine.leg_prices import price_legs
from boxsim.engine.markets import Market, SeriesMarket
from boxsim.engine.orders import Order
from boxsim.model.commands import OrderTerms
from boxsim.model.events import (
    Allocation,
    BookChanged,
    Event,
    LegTrade,
    OrderAccepted,
    OrderCancelled,
    OrderReplaced,
    Traded,
)
from boxsim.model.reasons import Reason
from boxsim.model.terms import Side


class Ledger:
    def __init__(self) -> None:
        self.open_orders: dict[int, Order] = {}
        self.events: list[Event] = []
        # The markets whose book or away quotes this command has changed, as an ordered set.
        self.touched: dict[Market, None] = {}
        self._last_order_id = 0
        self._last_priority = 0

    def accept(self, order: Order) -> None:
        order.order_id = self._last_order_id = self._last_order_id + 1
        order.priority = self._last_priority = self._last_priority + 1
        self.open_orders[order.order_id] = order
        self.events.append(OrderAccepted(order.state(), order.factor))

    def rest(self, order: Order) -> None:
        order.market.books[order.side].add(order)
        self.touched[order.market] = None

    def reduce(self, order: Order, client_id: str, quantity: int) -> None:
        """Change an order in a way that keeps its place."""
        if order.resting:
            order.market.books[order.side].shrink(order, order.quantity - quantity)
            self.touched[order.market] = None
        order.client_id, order.quantity = client_id, quantity
        self.events.append(OrderReplaced(order.state()))

    def renew(self, order: Order, client_id: str, terms: OrderTerms) -> None:
        """Change an order in a way that takes it off the book and gives it a new time."""
        self._lift(order)
        order.client_id = client_id
        order.quantity, order.price_cents = terms.quantity, terms.price_cents
        order.account = terms.account
        order.order_type, order.duration = terms.order_type, terms.duration
        order.priority = self._last_priority = self._last_priority + 1
        self.events.append(OrderReplaced(order.state()))

    def cancel(self, order: Order, reason: Reason, text: str) -> None:
        self._close(order)
        self.events.append(OrderCancelled(order.state(), reason, text))

    def trade(
        self,
        taker: Order,
        maker: Order,
        price_cents: int,
        quantity: int,
        bands: Sequence[Band] = (),
        allocation: Allocation | None = None,
    ) -> None:
        """Trade two orders on one instrument. A strategy's legs print inside `bands`."""
        market = taker.market
        legs: list[LegTrade] = []
        crossed = isinstance(market, SeriesMarket) and market.is_crossed()
        if not isinstance(market, SeriesMarket):
            for index, leg_cents, contracts in price_legs(market.ratios, bands, price_cents):
                leg = market.legs[index]
                legs.append(
                    LegTrade(leg.symbol, leg_cents, contracts * quantity, None, leg.is_crossed())
                )
        self._fill(taker, quantity)
        self._fill(maker, quantity)
        self.events.append(
            Traded(
                market.symbol,
                price_cents,
                quantity,
                taker.party(),
                maker.party(),
                tuple(legs),
                allocation,
                crossed,
            )
        )

    def trade_book_interest(
        self,
        taker: Order,
        interest: Interest,
        quantity: int,
        excluded: Excluded | None = None,
        allocation: Allocation | None = None,
    ) -> None:
        """Rule 7240(b)(3)(ii): trade every leg in one step, in ratio, each in time priority."""
        market = taker.market
        legs = []
        for leg, ratio, leg_cents in zip(
            market.legs, market.ratios, interest.leg_prices_cents, strict=True
        ):
            crossed = leg.is_crossed()
            level = leg.books[taker.side.times(-ratio)].at(leg_cents)
            wanted = quantity * abs(ratio)
            while wanted:
                resting = next(each for each in level.orders if not (excluded and excluded(each)))
                contracts = min(wanted, resting.leaves)
                self._fill(resting, contracts)
                legs.append(LegTrade(leg.symbol, leg_cents, contracts, resting.party(), crossed))
                wanted -= contracts
        self._fill(taker, quantity)
        self.events.append(
            Traded(
                market.symbol,
                interest.price_cents,
                quantity,
                taker.party(),
                None,
                tuple(legs),
                allocation,
            )
        )

    def finish_command(self) -> list[Event]:
        """Add an event for each book whose best levels have changed, and hand them all over."""
        for market in self.touched:
            depth = market.books[Side.BUY].depth(), market.books[Side.SELL].depth()
            if depth != market.published:
                market.published = depth
                self.events.append(BookChanged(market.symbol, *depth))
        self.touched.clear()
        events, self.events = self.events, []
        return events

    def _fill(self, order: Order, quantity: int) -> None:
        if quantity == order.leaves:
            self._close(order)
        elif order.resting:
            order.market.books[order.side].shrink(order, quantity)
            self.touched[order.market] = None
        order.filled += quantity

    def _close(self, order: Order) -> None:
        self._lift(order)
        del self.open_orders[order.order_id]

    def _lift(self, order: Order) -> None:
        if order.resting:
            order.market.books[order.side].remove(order)
            self.touched[order.market] = None

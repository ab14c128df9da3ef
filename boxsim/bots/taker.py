"""The bot that takes liquidity, from clients and from the market-making bot.

It goes round a list of the orders and quotes that clients have entered in the bots' universe.
One that rests at or near the best price is soon taken, whole or in part, with all that stands ahead
of it. An exposed order is taken half the time, so that it may also be routed or cancelled.

Its own orders are all Fill and Kill, so it never has one open.
"""

from functools import partial
from itertools import islice

from boxsim.bots.trader import Trader
from boxsim.bots.universe import away_cents
from boxsim.model.commands import OrderTerms, Step
from boxsim.model.events import OrderAccepted, OrderExposed, OrderReplaced, OrderState
from boxsim.model.market_state import MarketState
from boxsim.model.terms import MAX_QUANTITY, Account, Duration, Handling, Phase, Role, Side
from boxsim.model.times import MILLISECOND_NS

_LOOK_NS = 400 * MILLISECOND_NS
_MOST_WATCHED = 1_000
_MOST_PER_LOOK = 50
_CHANCE_PER_LOOK = 1 / 3
_NEAR_TICKS = 2
_MOST_TAKEN = 100


class Taker(Trader):
    COMP_ID = "BOT-TAKER"

    def start(self) -> None:
        self._watched: dict[int, OrderState] = {}
        """By order ID, the one that has waited longest for a look first."""
        self.timers.every(_LOOK_NS, self._look)
        self.at_pace(1, self._trade_anything)

    def on_step(self, step: Step) -> None:
        for event in step.events:
            if isinstance(event, OrderAccepted | OrderReplaced) and self._may_take(event.order):
                self._watched[event.order.order_id] = event.order
                if len(self._watched) > _MOST_WATCHED:
                    del self._watched[next(iter(self._watched))]
            elif isinstance(event, OrderExposed) and self._may_take(event.order):
                delay_ns = (event.ends_ns - step.time_ns) // 3
                self.timers.after(delay_ns, partial(self._meet_exposed, event))

    def _may_take(self, order: OrderState) -> bool:
        is_clients = order.participant not in self.bots
        return (
            is_clients
            and order.role in (Role.NONE, Role.QUOTE)
            and self.universe.covers(order.symbol)
        )

    def _look(self) -> None:
        for order in list(islice(self._watched.values(), _MOST_PER_LOOK)):
            del self._watched[order.order_id]
            if self.universe.covers(order.symbol) and (
                leaves := self.queries.leaves(order.order_id)
            ):
                self._watched[order.order_id] = order
                if self.random.random() < _CHANCE_PER_LOOK:
                    self._meet_resting(order, leaves)

    def _meet_resting(self, order: OrderState, leaves: int) -> None:
        market, side, price_cents = self.queries.market(order.symbol), order.side, order.price_cents
        if price_cents is None or not self._is_within_reach(market, side, price_cents):
            return
        state = market.sides[side]
        levels = filter(None, (*state.levels, state.derived))
        there = sum(
            each.quantity for each in levels if side * (each.price_cents - price_cents) >= 0
        )
        quantity = max(0, there - leaves) + self.all_or_half(min(leaves, _MOST_TAKEN))
        self._hit(market, side, min(quantity, MAX_QUANTITY), price_cents)

    def _is_within_reach(self, market: MarketState, side: Side, price_cents: int) -> bool:
        """Say whether orders rest at a price, near enough to the best for a trade there."""
        state = market.sides[side]
        if all(level.price_cents != price_cents for level in state.levels):
            return False
        listed = self.universe.series.get(market.symbol)
        # Nothing lets a strategy trade through the cNBBO.
        near_cents = _NEAR_TICKS * listed.ticks.increment_cents(price_cents) if listed else 0
        best_cents = state.national_cents
        return best_cents is None or side * (best_cents - price_cents) <= near_cents

    def _meet_exposed(self, exposed: OrderExposed) -> None:
        order = exposed.order
        if self.random.random() < 1 / 2 and (leaves := self.queries.leaves(order.order_id)):
            quantity = self.all_or_half(min(leaves, _MOST_TAKEN))
            self._hit(self.queries.market(order.symbol), order.side, quantity, exposed.price_cents)

    def _trade_anything(self) -> None:
        if not self.universe.series:
            return
        market = self.queries.market(self.random.choice(list(self.universe.series)))
        side = self.any_side()
        state = market.sides[side]
        if state.box_cents is not None and state.box_cents == state.national_cents:
            self._hit(market, side, self.random.randint(1, 10), state.box_cents)

    def _hit(self, market: MarketState, side: Side, quantity: int, price_cents: int) -> None:
        """Trade with a side of the market, as far as a price."""
        if market.phase is not Phase.TRADING:
            return
        if listed := self.universe.series.get(market.symbol):  # An away price may be off the tick.
            price_cents = listed.ticks.rounded(price_cents, -side)
        # Rule 7130(b): only an ISO gets past a better away market.
        is_behind = side * ((away_cents(market, side) or price_cents) - price_cents) > 0
        terms = OrderTerms(
            quantity,
            price_cents,
            Account.PUBLIC_CUSTOMER,
            duration=Duration.FILL_AND_KILL,
            handling=Handling.ISO if is_behind else Handling.DO_NOT_ROUTE,
        )
        self.order(market.symbol, side.opposite, terms)

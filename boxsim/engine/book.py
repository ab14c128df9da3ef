"""One side of a price/time book (Rules 7130, 7240(b)(3)(i)), for a series or a strategy.

Exposed orders stand in a book of their own, at their exposure prices.
"""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterator
from itertools import takewhile

from boxsim.engine.orders import Order
from boxsim.model.events import DEPTH_LEVELS, Level
from boxsim.model.terms import Account, Side


class PriceLevel:
    __slots__ = ("orders", "totals")

    def __init__(self, price_cents: int) -> None:
        # A plain dict finds its first key in linear time once its front has been deleted.
        self.orders: OrderedDict[Order, None] = OrderedDict()
        self.totals = Level(price_cents, 0, 0, 0, 0)

    def first(self) -> Order:
        return next(iter(self.orders))

    def join(self, order: Order) -> None:
        """An order keeps its time while it is exposed or waits for a price, so may not be last."""
        if not self.orders or next(reversed(self.orders)).priority < order.priority:
            self.orders[order] = None
            return
        later = list(takewhile(lambda each: each.priority > order.priority, reversed(self.orders)))
        self.orders[order] = None
        for each in reversed(later):
            self.orders.move_to_end(each)

    def count(self, order: Order, quantity: int, orders: int) -> None:
        old = self.totals
        customer = order.account is Account.PUBLIC_CUSTOMER
        self.totals = Level(
            old.price_cents,
            old.quantity + quantity,
            old.orders + orders,
            old.customer_quantity + quantity * customer,
            old.customer_orders + orders * customer,
        )


class BookSide:
    __slots__ = ("_levels", "_ranks", "_side")

    def __init__(self, side: Side) -> None:
        self._side = side
        # A rank is side * price, so the best is last on either side, where it is cheap to remove.
        self._ranks: list[int] = []
        self._levels: dict[int, PriceLevel] = {}

    def __iter__(self) -> Iterator[PriceLevel]:
        """Go through the levels, best first."""
        return map(self._levels.__getitem__, reversed(self._ranks))

    def __bool__(self) -> bool:
        return bool(self._ranks)

    def best_cents(self) -> int | None:
        return self._side * self._ranks[-1] if self._ranks else None

    def best_level(self) -> PriceLevel | None:
        return self._levels[self._ranks[-1]] if self._ranks else None

    def first(self) -> Order | None:
        return self._levels[self._ranks[-1]].first() if self._ranks else None

    def at(self, price_cents: int) -> PriceLevel:
        return self._levels[self._side * price_cents]

    def orders(self) -> list[Order]:
        return [order for level in self for order in level.orders]

    def totals(self) -> list[Level]:
        return [level.totals for level in self]

    def depth(self) -> tuple[Level, ...]:
        return tuple([self._levels[rank].totals for rank in self._ranks[: -DEPTH_LEVELS - 1 : -1]])

    def add(self, order: Order) -> None:
        rank = self._side * order.standing_cents
        if (level := self._levels.get(rank)) is None:
            level = self._levels[rank] = PriceLevel(order.standing_cents)
            insort(self._ranks, rank)
        level.join(order)
        level.count(order, order.leaves, 1)

    def shrink(self, order: Order, quantity: int) -> None:
        """Account for an order that is about to lose `quantity`, and keeps its place."""
        self.at(order.standing_cents).count(order, -quantity, 0)

    def remove(self, order: Order) -> None:
        rank = self._side * order.standing_cents
        level = self._levels[rank]
        del level.orders[order]
        if level.orders:
            level.count(order, -order.leaves, -1)
        else:
            del self._levels[rank]
            del self._ranks[bisect_left(self._ranks, rank)]

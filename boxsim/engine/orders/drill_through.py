"""Drill-through protection (Rule 7310): how far through the NBBO an order or quote may trade."""

from boxsim.config.sections import Config
from boxsim.engine.books.markets import SeriesMarket
from boxsim.engine.books.order import Order
from boxsim.model.prices import increment_cents
from boxsim.model.terms import opposite

TicksKey = tuple[str | None, str | None]
"""A participant, or None for the exchange; and a class, or None for Complex Orders."""


class DrillThrough:
    def __init__(self, config: Config) -> None:
        self._default_ticks = config.rules.drill_through_ticks
        self._configured: dict[TicksKey, int | None] = {
            (None, each.root): each.drill_through_ticks for each in config.classes
        }
        for each in config.participants:
            self._configured[each.comp_id, None] = each.complex_drill_through_ticks
            for root, ticks in each.drill_through_ticks.items():
                self._configured[each.comp_id, root] = ticks
        self.restore({}, {})

    def restore(
        self, today: dict[TicksKey, int | None], tomorrow: dict[TicksKey, int | None]
    ) -> None:
        self.set_for_today, self.set_for_tomorrow = today, tomorrow
        self._today = self._configured | today

    def set_from_tomorrow(self, comp_id: str | None, root: str | None, ticks: int | None) -> None:
        self.set_for_tomorrow[comp_id, root] = ticks

    def start_day(self) -> None:
        self.restore(self.set_for_tomorrow.copy(), self.set_for_tomorrow)

    def bound_cents(self, order: Order) -> int | None:
        """Rule 7310(b): return a buy's High Limit, or a sell's Low Limit, if there is an NBBO."""
        market, side = order.market, order.side
        reference_cents = market.national_best(opposite(side))
        if reference_cents is None:
            reference_cents = market.national_best(side)  # Rule 7310(b)(4)
        if reference_cents is None:
            return None
        # Rule 7310(b)(1): the Price Collar takes the more restrictive number of ticks.
        root, is_series = market.traded_class.root, isinstance(market, SeriesMarket)
        ticks = self._today[None, root] or self._default_ticks
        own_ticks = self._today.get((order.participant.comp_id, root if is_series else None))
        tick_cents = increment_cents(market.traded_class.ticks, reference_cents) if is_series else 1
        return reference_cents + order.sign * min(ticks, own_ticks or ticks) * tick_cents

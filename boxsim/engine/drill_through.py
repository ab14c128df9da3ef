"""Rule 7310: how far through the NBBO an incoming order or quote may trade."""

from boxsim.engine.markets import SeriesMarket
from boxsim.engine.orders import Order
from boxsim.model.config import Config

_Key = tuple[str | None, str | None]
"""A participant, or None for the exchange; and a class, or None for Complex Orders."""


class DrillThrough:
    def __init__(self, config: Config) -> None:
        self._default_ticks = config.rules.drill_through_ticks
        self._tomorrow: dict[_Key, int | None] = {
            (None, each.root): each.drill_through_ticks for each in config.classes
        }
        for each in config.participants:
            self._tomorrow[each.comp_id, None] = each.complex_drill_through_ticks
            for root, ticks in each.drill_through_ticks.items():
                self._tomorrow[each.comp_id, root] = ticks
        self.start_day()

    def set_from_tomorrow(self, comp_id: str | None, root: str | None, ticks: int | None) -> None:
        self._tomorrow[comp_id, root] = ticks

    def start_day(self) -> None:
        self._today = self._tomorrow.copy()

    def bound_cents(self, order: Order) -> int | None:
        """Rule 7310(b): return a buy's High Limit, or a sell's Low Limit, if there is an NBBO."""
        market, side = order.market, order.side
        reference_cents = market.national_best(side.opposite)
        if reference_cents is None:
            reference_cents = market.national_best(side)  # Rule 7310(b)(4)
        if reference_cents is None:
            return None
        # Rule 7310(b)(1): the Price Collar takes the more restrictive number of ticks.
        root, is_series = market.traded_class.root, isinstance(market, SeriesMarket)
        ticks = self._today[None, root] or self._default_ticks
        own_ticks = self._today.get((order.participant.comp_id, root if is_series else None))
        tick_cents = market.traded_class.ticks.increment_cents(reference_cents) if is_series else 1
        return reference_cents + side * min(ticks, own_ticks or ticks) * tick_cents

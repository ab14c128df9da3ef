"""An options class while the engine trades it: what all its series and strategies share."""

from typing import TYPE_CHECKING

from boxsim.model.config import Limits
from boxsim.model.prices import TickTable
from boxsim.model.terms import Phase

if TYPE_CHECKING:
    from boxsim.engine.markets import Market, SeriesMarket, StrategyMarket


class TradedClass:
    def __init__(self, root: str, ticks: TickTable, limits: Limits) -> None:
        self.root = root
        self.ticks = ticks
        self.most_quantity, self.most_cents = limits.quantity, limits.price_cents
        self.phase = Phase.CLOSED
        self.excluded_exchanges: set[str] = set()
        self.series: list[SeriesMarket] = []
        self.strategies: list[StrategyMarket] = []

    def markets(self) -> list["Market"]:
        return [*self.series, *self.strategies]

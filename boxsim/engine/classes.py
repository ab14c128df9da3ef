"""An options class while the engine trades it: what all its series and strategies share."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from boxsim.model.config import Limits
from boxsim.model.prices import TickTable
from boxsim.model.terms import Phase

if TYPE_CHECKING:
    from boxsim.engine.markets import Market, SeriesMarket, StrategyMarket


@dataclass(slots=True, eq=False)
class TradedClass:
    root: str
    ticks: TickTable
    limits: Limits
    phase: Phase = Phase.CLOSED
    excluded_exchanges: set[str] = field(default_factory=set)
    series: list["SeriesMarket"] = field(default_factory=list)
    strategies: list["StrategyMarket"] = field(default_factory=list)

    def markets(self) -> list["Market"]:
        return [*self.series, *self.strategies]

"""Those parts of the engine that have state to save."""

from typing import NamedTuple

from boxsim.engine.auctions import Auctions
from boxsim.engine.drill_through import DrillThrough
from boxsim.engine.ledger import Ledger
from boxsim.engine.listings import Listings
from boxsim.engine.trading_day import TradingDay


class Parts(NamedTuple):
    listings: Listings
    ledger: Ledger
    auctions: Auctions
    day: TradingDay
    drill_through: DrillThrough

"""Those parts of the engine that have state to save."""

from typing import NamedTuple

from boxsim.engine.auctions.lifecycle import Auctions
from boxsim.engine.books.listings import Listings
from boxsim.engine.day.trading_day import TradingDay
from boxsim.engine.ledger import Ledger
from boxsim.engine.orders.drill_through import DrillThrough


class Parts(NamedTuple):
    listings: Listings
    ledger: Ledger
    auctions: Auctions
    day: TradingDay
    drill_through: DrillThrough

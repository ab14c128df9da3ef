"""What the panels keep between requests. It is made by the first, and goes with its exchange."""

from datetime import date
from secrets import token_hex
from weakref import WeakKeyDictionary

from boxsim.gateways.control.interfaces import Exchange
from boxsim.gateways.control.routes.console.catalogue import Catalogue
from boxsim.gateways.control.routes.console.pacer import Pacer


class Desk:
    """It must not refer to its exchange, or a reset could not free that."""

    def __init__(self, exchange: Exchange) -> None:
        self.run = token_hex(8)
        self.roots = sorted(each.root for each in exchange.config.classes)
        self.pacer = Pacer(exchange.meter.commands)
        self._day = date.min
        self._catalogues: dict[str, Catalogue] = {}

    def catalogue(self, root: str, day: date) -> Catalogue:
        if day != self._day:
            self._day, self._catalogues = day, {}
        return self._catalogues.setdefault(root, Catalogue())


_DESKS: WeakKeyDictionary[Exchange, Desk] = WeakKeyDictionary()


def desk_of(exchange: Exchange) -> Desk:
    if exchange not in _DESKS:
        _DESKS[exchange] = Desk(exchange)
    return _DESKS[exchange]

"""What the routes that trade have in common: who asks, and for what instrument."""

from typing import Annotated

from msgspec import Meta

from boxsim.gateways.control.calls import Body, Exchange, read_series, unpadded
from boxsim.model.errors import InputError
from boxsim.model.instruments import Instrument, Leg
from boxsim.model.terms import Account, Side
from boxsim.schema.views import SIDE_NAMES, SideName

ClientId = Annotated[str, Meta(pattern=r"^[ -~]+$(?!\n)", max_length=50)]
"""It may reach a FIX field, if it renames a quote that came from FIX."""

SIDES: dict[SideName, Side] = {name: side for side, name in SIDE_NAMES.items()}


class NewLeg(Body):
    series: str
    ratio: int


class Entry(Body, kw_only=True):
    participant: str
    symbol: str | None = None
    legs: tuple[NewLeg, ...] = ()

    def instrument(self) -> Instrument:
        if (self.symbol is None) == (not self.legs):
            raise InputError('give either a "symbol", or a strategy\'s "legs"')
        return read_legs(self.legs) if self.symbol is None else unpadded(self.symbol)


def read_legs(legs: tuple[NewLeg, ...]) -> tuple[Leg, ...]:
    return tuple(Leg(read_series(leg.series).symbol, leg.ratio) for leg in legs)


def own_account(exchange: Exchange, participant: str) -> Account:
    """Return the account in which a participant trades for itself."""
    is_maker = exchange.sequencer.queries.participant(participant).market_maker
    return Account.MARKET_MAKER if is_maker else Account.BROKER_DEALER

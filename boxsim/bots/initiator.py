"""The bot that starts PIP and COPIP auctions, so that a client has some to answer.

The start price is at, or a cent inside, the best price on its own side, which leaves the most room
to improve. Its strategies are pairs of neighbouring series, so there are only so many.
"""

from boxsim.bots.trader import Trader, auction_limit_cents
from boxsim.model.commands import AgencyOrder, StartAuction
from boxsim.model.events import SeriesListed
from boxsim.model.instruments import Instrument, Leg, normalise
from boxsim.model.market_state import MarketState
from boxsim.model.terms import Account, Phase, Side, best_of

_PACES_PER_AUCTION = 2
_SIZES = (10, 20, 30, 50)
_EDGE_CENTS = 3
"""How far from the fair value it starts, where nobody shows a price on its side."""
_LEAST_VALUE_CENTS = 10
"""A cheaper series may have no bid, and leaves no room for an auction."""


class Initiator(Trader):
    COMP_ID = "BOT-INITIATOR"

    def start(self) -> None:
        self.at_pace(_PACES_PER_AUCTION, self._start_auction)

    def _start_auction(self) -> None:
        if not (instrument := self._any_instrument()):
            return
        market, side = self.queries.market(instrument), self.any_side()
        if market.phase is not Phase.TRADING or market.symbol in self.universe.auctions:
            return
        price_cents = self._start_cents(instrument, market, side)
        limit_cents = auction_limit_cents(market, side, isinstance(instrument, str))
        if side * (limit_cents - price_cents) < 0:
            return
        quantity = self.random.choice(_SIZES)
        self.send(
            StartAuction(
                self.comp_id,
                instrument,
                side,
                quantity,
                price_cents,
                self.new_id(),
                Account.BROKER_DEALER,
                AgencyOrder(self.new_id(), Account.PUBLIC_CUSTOMER),
                auto_match=self.random.random() < 1 / 3,
                surrender_quantity=self.random.choice((0, 0, 0, quantity * 4 // 5)),
            )
        )

    def _any_instrument(self) -> Instrument | None:
        if not self.universe.series:
            return None
        first = self.random.choice(list(self.universe.series.values()))
        partner = self._partner(first) if self.random.random() < 1 / 2 else None
        values = (self.universe.fair_cents(each.symbol) for each in (first, partner) if each)
        if any(each < _LEAST_VALUE_CENTS for each in values):
            return None
        if partner is None:
            return first.symbol
        ratio = -1 if partner.series.is_call == first.series.is_call else 1
        return normalise((Leg(first.symbol, 1), Leg(partner.symbol, ratio)))[0]

    def _partner(self, first: SeriesListed) -> SeriesListed | None:
        """Choose the other leg of a straddle or of a vertical spread, where those are listed."""
        series, is_call = first.series, self.random.choice((True, False))
        others = [
            each
            for each in self.universe.in_class(series.root)
            if each is not first
            and (each.series.expiry, each.series.is_call) == (series.expiry, is_call)
        ]
        return min(
            others,
            key=lambda each: abs(each.series.strike_mills - series.strike_mills),
            default=None,
        )

    def _start_cents(self, instrument: Instrument, market: MarketState, side: Side) -> int:
        own = market.sides[side]
        shown_cents = best_of(side, (own.box_cents, own.national_cents))
        if shown_cents is None:
            return round(self.universe.fair_cents(instrument)) - side * _EDGE_CENTS
        return shown_cents + side * self.random.choice((0, 1, 1))

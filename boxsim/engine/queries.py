"""Answers questions about the present, without changing it."""

from boxsim.engine.ledger import Ledger
from boxsim.engine.listings import Listings
from boxsim.engine.markets import Market, SeriesMarket
from boxsim.model.commands import OrderTerms
from boxsim.model.config import Participant
from boxsim.model.events import Level
from boxsim.model.instruments import Instrument
from boxsim.model.state import MarketState, OpenOrder, SideState
from boxsim.model.terms import Side


class Queries:
    def __init__(self, listings: Listings, ledger: Ledger) -> None:
        self._listings = listings
        self._ledger = ledger

    def market(self, instrument: Instrument) -> MarketState:
        """A strategy need not be listed yet. Its state is that of its one spelling."""
        market, _ = self._listings.find(instrument)
        *_, derived_bid, derived_ask = market.published
        sides = {
            Side.BUY: _side(market, Side.BUY, derived_bid),
            Side.SELL: _side(market, Side.SELL, derived_ask),
        }
        return MarketState(market.symbol, market.traded_class.phase, sides, market.tally)

    def open_order(self, order_id: int) -> OpenOrder:
        order = self._ledger.open_order(order_id)
        terms = OrderTerms(
            order.quantity,
            order.price_cents,
            order.account,
            order.order_type,
            order.duration,
            order.expires,
            order.handling,
            order.pip_price_cents,
        )
        return OpenOrder(
            order.participant.comp_id,
            order.client_id,
            terms,
            order.factor,
            order.role,
            order.leaves,
        )

    def count_open_orders(self) -> int:
        return len(self._ledger.open_orders)

    def participant(self, comp_id: str) -> Participant:
        return self._listings.participants.known(comp_id)

    def admitted(self) -> dict[str, str]:
        """Give the firm of each participant that the config does not name."""
        return dict(self._listings.participants.admitted)

    def is_locked(self, comp_id: str) -> bool:
        return comp_id in self._listings.participants.locked


def _side(market: Market, side: Side, derived: Level | None) -> SideState:
    return SideState(
        tuple(market.books[side].totals()),
        derived,
        market.box_best(side),
        market.national_best(side),
        market.away.counted(side) if isinstance(market, SeriesMarket) else {},
    )

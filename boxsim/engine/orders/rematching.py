"""Matches again after each command, since its changes may let exposed and resting orders trade."""

from boxsim.engine.auctions.lifecycle import Auctions
from boxsim.engine.auctions.unrelated_orders import UnrelatedOrders
from boxsim.engine.books.markets import SeriesMarket
from boxsim.engine.ledger import Ledger
from boxsim.engine.orders import matching
from boxsim.engine.strategies import legging
from boxsim.model.terms import Phase


class Rematching:
    def __init__(self, ledger: Ledger, auctions: Auctions, unrelated: UnrelatedOrders) -> None:
        self._ledger = ledger
        self._auctions = auctions
        self._unrelated = unrelated

    def rematch(self) -> None:
        while self._act_once():
            pass
        self._auctions.move_customer_pip_orders()

    def _act_once(self) -> bool:
        """Exposed series orders come first, then auctions, then standing Complex Orders."""
        legging.refresh(self._ledger)
        changed: list[SeriesMarket] = []
        for market in self._ledger.touched:
            if isinstance(market, SeriesMarket) and (market.strategies or market.exposed):
                changed.append(market)
        return bool(changed) and self._act_on(changed)

    def _act_on(self, touched: list[SeriesMarket]) -> bool:
        ledger, unrelated = self._ledger, self._unrelated
        changed = [market for market in touched if market.traded_class.phase is Phase.TRADING]
        for market in changed:
            if market.exposed and matching.trade_exposed_order(ledger, market):
                return True
        if self._auctions.are_running():
            copips = (auction for leg in changed for auction in unrelated.copips_with(leg))
            if any(map(unrelated.execute_book_interest, copips)):
                return True
            if any(map(unrelated.meet_new_legging_order, changed)):
                return True
        # One that comes twice, by two of its legs, does no harm.
        strategies = [strategy for leg in changed for strategy in leg.strategies]
        return matching.trade_standing_complex_order(ledger, strategies)

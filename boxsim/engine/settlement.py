"""Makes every trade that a command's changes to books and away quotes have allowed."""

from boxsim.engine import legging, matching
from boxsim.engine.auctions import Auctions
from boxsim.engine.ledger import Ledger
from boxsim.engine.markets import SeriesMarket
from boxsim.engine.unrelated import UnrelatedOrders
from boxsim.model.terms import Phase


class Settlement:
    def __init__(self, ledger: Ledger, auctions: Auctions, unrelated: UnrelatedOrders) -> None:
        self._ledger = ledger
        self._auctions = auctions
        self._unrelated = unrelated

    def settle(self) -> None:
        while self._act_once():
            pass
        self._auctions.move_customer_pip_orders()

    def _act_once(self) -> bool:
        """Exposed series orders come first, then auctions, then standing Complex Orders."""
        ledger, unrelated = self._ledger, self._unrelated
        legging.refresh(ledger)
        changed = [
            market
            for market in ledger.touched
            if isinstance(market, SeriesMarket)
            and (market.strategies or market.exposed)
            and market.traded_class.phase is Phase.TRADING
        ]
        if not changed:
            return False
        copips = (auction for leg in changed for auction in unrelated.copips_with(leg))
        strategies = dict.fromkeys(strategy for leg in changed for strategy in leg.strategies)
        return (
            any(matching.trade_exposed_order(ledger, market) for market in changed)
            or any(map(unrelated.execute_book_interest, copips))
            or any(map(unrelated.meet_new_legging_order, changed))
            or matching.trade_standing_complex_order(ledger, strategies)
        )

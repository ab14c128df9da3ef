"""The exchange as a function: `apply(command, now_ns)` returns what happened.

A command is first checked, which changes nothing, and then carried out, which cannot be refused.
Afterwards, whatever it made possible for exposed orders, auctions and resting Complex Orders is
traded, and the books that it changed are reported.
"""

from collections.abc import Callable
from typing import Any

from boxsim.engine.auction_entry import AuctionEntry
from boxsim.engine.auctions import Auctions
from boxsim.engine.cross import Crosses
from boxsim.engine.drill_through import DrillThrough
from boxsim.engine.incoming import Incoming
from boxsim.engine.ledger import Ledger
from boxsim.engine.listings import Listings
from boxsim.engine.operations import Operations
from boxsim.engine.order_entry import OrderEntry
from boxsim.engine.phases import Phases
from boxsim.engine.quotes import Quotes
from boxsim.engine.trading_day import TradingDay
from boxsim.model import commands
from boxsim.model.config import Config
from boxsim.model.events import Event, Rejected
from boxsim.model.reasons import RefusedError


class Engine:
    def __init__(self, config: Config, start_ns: int) -> None:
        """The first deadline is `start_ns`, and meeting it begins the first day."""
        listings, drill_through = Listings(config), DrillThrough(config)
        ledger = self._ledger = Ledger()
        auctions = self._auctions = Auctions(ledger, config.rules)
        incoming = self._incoming = Incoming(ledger, auctions, drill_through, config.rules)
        phases = Phases(ledger, auctions, incoming)
        self._day = TradingDay(config, start_ns, listings, ledger, phases, drill_through)
        orders = OrderEntry(listings, ledger, auctions, incoming)
        initiators = AuctionEntry(listings, ledger, auctions, config.rules)
        quotes = Quotes(listings, ledger, incoming)
        operations = Operations(listings, ledger, drill_through)
        self._handlers: dict[type[commands.Command], Callable[[Any], None]] = {
            commands.NewOrder: orders.new_order,
            commands.ReplaceOrder: orders.replace_order,
            commands.CancelOrder: orders.cancel_order,
            commands.OperatorCancel: orders.operator_cancel,
            commands.EndSession: orders.end_session,
            commands.SetQuotes: quotes.set_quotes,
            commands.CancelQuotes: quotes.cancel_quotes,
            commands.CrossOrders: Crosses(listings, ledger, auctions).cross_orders,
            commands.StartAuction: initiators.start_auction,
            commands.ImprovePrimary: initiators.improve_primary,
            commands.SetAwayQuote: operations.set_away_quote,
            commands.ExcludeAwayMarket: operations.exclude_away_market,
            commands.SetDrillThrough: operations.set_drill_through,
            commands.BustTrade: operations.bust_trade,
            commands.ListSeries: operations.list_series,
            commands.SetPhase: self._day.set_phase,
            commands.RollDay: self._day.roll_day,
            commands.PassTime: self._pass_time,
        }

    def apply(self, command: commands.Command, now_ns: int) -> list[Event]:
        self._ledger.now_ns = now_ns
        try:
            self._handlers[type(command)](command)
        except RefusedError as refusal:
            assert not self._ledger.events, "a refusal comes before any change"
            return [Rejected(refusal.reason, refusal.text, refusal.entry)]
        self._incoming.settle()
        return self._ledger.finish_command()

    def next_deadline(self) -> int | None:
        """Return the time, in nanoseconds, at which the engine next needs a `PassTime`."""
        auction, exposed = self._auctions.next_to_end(), self._ledger.first_exposed()
        if not (auction or exposed):
            return self._day.next_deadline()
        deadlines_ns = (
            auction.ends_ns if auction else None,
            exposed.exposure_ends_ns if exposed else None,
            self._day.next_deadline(),
        )
        return min(filter(None, deadlines_ns))

    def _pass_time(self, _: commands.PassTime) -> None:
        """Meet one deadline, so that each has a command and a timestamp of its own."""
        deadline_ns = self.next_deadline()
        if deadline_ns is None or deadline_ns > self._ledger.now_ns:
            return
        auction, exposed = self._auctions.next_to_end(), self._ledger.first_exposed()
        if auction and auction.ends_ns == deadline_ns:
            self._auctions.conclude(auction, early=False)
        elif exposed and exposed.exposure_ends_ns == deadline_ns:
            self._incoming.end_exposure(exposed)
        else:
            self._day.meet_deadline()

"""The exchange as a function: `apply(command, now_ns)` returns what happened.

A command is first checked, which changes nothing, and then carried out, which cannot be refused.
Afterwards, whatever it made possible on the strategies that share its series is traded, and the
books that it changed are reported.
"""

from collections.abc import Callable
from typing import Any

from boxsim.engine import auction_checks, checks, matching
from boxsim.engine.auction import Auction
from boxsim.engine.auctions import Auctions
from boxsim.engine.ledger import Ledger
from boxsim.engine.listings import Listings
from boxsim.engine.markets import Market, SeriesMarket
from boxsim.engine.orders import Order
from boxsim.engine.unrelated import UnrelatedOrders
from boxsim.model.commands import (
    CancelOrder,
    Command,
    ImprovePrimary,
    NewOrder,
    OrderTerms,
    PassTime,
    ReplaceOrder,
    SetAwayQuote,
    StartAuction,
)
from boxsim.model.config import Config, Participant
from boxsim.model.events import Event, Rejected
from boxsim.model.reasons import Reason, RefusedError
from boxsim.model.terms import Role, Side
from boxsim.model.times import MILLISECOND_NS

_AUCTION_NUMBERS = 999_999


class Engine:
    def __init__(self, config: Config) -> None:
        self._rules = config.rules
        self._participants = {each.comp_id: each for each in config.participants}
        self._listings = Listings(config.classes)
        self._ledger = Ledger()
        self._auctions = Auctions(self._ledger, config.rules)
        self._unrelated = UnrelatedOrders(self._ledger, self._auctions)
        self._now_ns = 0
        self._handlers: dict[type[Command], Callable[[Any], None]] = {
            NewOrder: self._new_order,
            ReplaceOrder: self._replace_order,
            CancelOrder: self._cancel_order,
            StartAuction: self._start_auction,
            ImprovePrimary: self._improve_primary,
            SetAwayQuote: self._set_away_quote,
            PassTime: self._pass_time,
        }

    def apply(self, command: Command, now_ns: int) -> list[Event]:
        self._now_ns = now_ns
        try:
            self._handlers[type(command)](command)
        except RefusedError as refusal:
            assert not self._ledger.events, "a refusal comes before any change"
            return [Rejected(refusal.reason, refusal.text)]
        while self._trade_on_changed_legs():
            pass
        return self._ledger.finish_command()

    def next_deadline(self) -> int | None:
        """Return the time, in nanoseconds, at which the engine next needs a `PassTime`."""
        auction = self._auctions.next_to_end()
        return auction.ends_ns if auction else None

    def _new_order(self, command: NewOrder) -> None:
        participant = self._participant(command.participant)
        market, factor = self._listings.find(command.instrument)
        improves = command.auction is not None
        terms = checks.book_terms(command.terms, participant, market, factor, improves)
        order = Order(
            participant,
            command.client_id,
            market,
            factor,
            command.side.times(factor),
            terms.quantity,
            terms.price_cents,
            terms.account,
            terms.order_type,
            terms.duration,
            Role.IMPROVEMENT if improves else Role.NONE,
            command.auction,
        )
        if improves:
            auction = self._auctions.numbered(market, command.auction)
            auction_checks.check_improvement(auction, order)
            self._ledger.accept(order)
            auction.improvements.append(order)
            auction.remember_markets()
        else:
            self._list(market)
            self._ledger.accept(order)
            self._work(order)

    def _replace_order(self, command: ReplaceOrder) -> None:
        order = self._changeable_order(command.participant, command.order_id)
        improves = order.role is Role.IMPROVEMENT
        terms = checks.book_terms(
            command.terms, order.participant, order.market, order.factor, improves
        )
        if terms.quantity <= order.filled:
            raise RefusedError(
                Reason.INVALID_QUANTITY, "the new total must be more than has already filled"
            )
        if improves:
            auction = self._auctions.numbered(order.market, order.auction)
            auction_checks.check_improvement_change(auction, order, terms)
            auction.remember_markets()
        if order.keeps_priority_with(terms):
            self._ledger.reduce(order, command.client_id, terms.quantity)
        else:
            self._ledger.renew(order, command.client_id, terms)
            if not improves:
                self._work(order)

    def _cancel_order(self, command: CancelOrder) -> None:
        order = self._changeable_order(command.participant, command.order_id)
        if order.role is Role.IMPROVEMENT:
            self._auctions.numbered(order.market, order.auction).improvements.remove(order)
        order.client_id = command.client_id or order.client_id
        self._ledger.cancel(order, Reason.REQUESTED, "cancelled on request")

    def _start_auction(self, command: StartAuction) -> None:
        participant = self._participant(command.participant)
        market, factor = self._listings.find(command.instrument)
        self._auctions.check_none_on(market)
        checks.check_account(command.primary_account, participant)
        quantity = checks.book_quantity(command.quantity, factor)
        price_cents = checks.book_price(command.price_cents, market, factor)
        limit_cents = command.auto_match_limit_cents
        number = market.auctions_held % _AUCTION_NUMBERS + 1
        side = command.side.times(factor)
        primary, agency = (
            Order(
                participant,
                client_id,
                market,
                factor,
                side if role is Role.PRIMARY else side.opposite,
                quantity,
                price_cents,
                account,
                role=role,
                auction=number,
            )
            for role, client_id, account in (
                (Role.PRIMARY, command.primary_client_id, command.primary_account),
                (Role.AGENCY, command.agency_client_id, command.agency_account),
            )
        )
        auction = Auction(
            number,
            agency,
            primary,
            command.auto_match,
            None if limit_cents is None else checks.book_price(limit_cents, market, factor),
            command.surrender_quantity * abs(factor),
            self._now_ns + self._rules.auction_ms * MILLISECOND_NS,  # Rule 7245(f)(1)
        )
        auction_checks.check_start(auction)
        self._list(market)
        self._auctions.start(auction)

    def _improve_primary(self, command: ImprovePrimary) -> None:
        market, factor = self._listings.find(command.instrument)
        auction = self._auctions.numbered(market, command.auction)
        primary = auction.primary
        if primary.participant.comp_id != command.participant:
            raise RefusedError(Reason.AUCTION_TERMS, "only the initiator may improve the primary")
        quantity = checks.book_quantity(command.quantity, factor)
        price_cents = checks.book_price(command.price_cents, market, factor)
        side = command.side.times(factor)
        auction_checks.check_primary_change(auction, side, quantity, price_cents)
        auction.remember_markets()
        terms = OrderTerms(quantity, price_cents, primary.account)
        self._ledger.renew(primary, command.client_id, terms)

    def _set_away_quote(self, command: SetAwayQuote) -> None:
        market = self._listings.series(command.series)
        for quote in filter(None, (command.bid, command.ask)):
            checks.book_price(quote.price_cents, market, 1)
        market.set_away_quote(command.exchange, Side.BUY, command.bid)
        market.set_away_quote(command.exchange, Side.SELL, command.ask)
        self._ledger.touched[market] = None

    def _pass_time(self, _: PassTime) -> None:
        """Meet one deadline, so that each has a command and a timestamp of its own."""
        auction = self._auctions.next_to_end()
        if auction and auction.ends_ns <= self._now_ns:
            self._auctions.conclude(auction, early=False)

    def _work(self, incoming: Order) -> None:
        self._unrelated.before_matching(incoming)
        matching.match(self._ledger, incoming)
        if not incoming.leaves:
            return
        if why := matching.why_not_rest(incoming):
            self._ledger.cancel(incoming, *why)
        else:
            self._unrelated.before_booking(incoming)
            self._ledger.rest(incoming)

    def _trade_on_changed_legs(self) -> bool:
        """Make one trade that new book interest allows. Auctions come before resting orders."""
        legs = [
            market
            for market in self._ledger.touched
            if isinstance(market, SeriesMarket) and market.strategies
        ]
        if not legs:
            return False
        for leg in legs:
            for auction in self._auctions.on_strategies_with(leg):
                if self._unrelated.execute_book_interest(auction):
                    return True
        strategies = dict.fromkeys(strategy for leg in legs for strategy in leg.strategies)
        return matching.trade_resting_complex_order(self._ledger, strategies)

    def _list(self, market: Market) -> None:
        if listed := self._listings.list_if_new(market):
            self._ledger.events.append(listed)

    def _participant(self, comp_id: str) -> Participant:
        if participant := self._participants.get(comp_id):
            return participant
        raise RefusedError(Reason.UNKNOWN_PARTICIPANT, f"{comp_id} is not a participant")

    def _changeable_order(self, comp_id: str, order_id: int) -> Order:
        order = self._ledger.open_orders.get(order_id)
        if order is None or order.participant.comp_id != comp_id:
            raise RefusedError(Reason.UNKNOWN_ORDER, f"{comp_id} has no open order {order_id}")
        auction_checks.check_may_change(order)
        return order

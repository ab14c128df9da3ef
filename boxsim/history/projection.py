"""Projects the engine's events into the orders, trades and auctions that the control API shows.

They are worked out from the step log only when somebody asks, a piece for each turn of the loop.
Open orders are all kept, and of the rest only the latest.
"""

import asyncio
from collections import OrderedDict, deque
from collections.abc import Callable
from datetime import date
from itertools import islice
from typing import Any, TypeVar

from msgspec.structs import replace

from boxsim.history.step_log import StepLog
from boxsim.model import events
from boxsim.model.commands import Step
from boxsim.model.reasons import Reason
from boxsim.model.terms import Phase
from boxsim.model.times import eastern
from boxsim.schema import views

KEPT = 100_000
"""Of each: finished orders, trades, auctions and events."""

T = TypeVar("T")


class Projection:
    def __init__(self, step_log: StepLog) -> None:
        self.step_log = step_log
        self.day = date.min
        self.phases: dict[str, Phase] = {}
        self.instruments: dict[str, events.SeriesListed | events.StrategyListed] = {}
        self.orders: dict[int, views.Order] = {}
        self.trades: OrderedDict[int, views.Trade] = OrderedDict()
        self.auctions: OrderedDict[int, views.Auction] = OrderedDict()
        self.observers: list[Callable[[views.Event], None]] = []
        """Each hears of every event, when the records above stand as that event left them."""
        self.last_event_id = 0
        self._events: deque[views.Event] = deque(maxlen=KEPT)
        self._finished: deque[int] = deque()
        self._running: dict[str, views.Auction] = {}
        self._time = eastern(0)
        self._handlers: dict[type[events.Event], Callable[[Any], None]] = {
            events.DayStarted: self._on_day_started,
            events.DayEnded: lambda event: self._tell("day-ended", day=event.day),
            events.PhaseChanged: self._on_phase,
            events.SeriesListed: self._on_listed,
            events.StrategyListed: self._on_listed,
            events.BookChanged: self._on_book,
            events.OrderAccepted: self._on_accepted,
            events.OrderReplaced: self._on_replaced,
            events.OrderCancelled: self._on_cancelled,
            events.OrderExposed: self._on_exposed,
            events.OrderRouted: self._on_routed,
            events.OrderDirected: self._on_directed,
            events.Traded: self._on_traded,
            events.TradeBusted: self._on_busted,
            events.AuctionStarted: self._on_auction_started,
            events.AuctionEnded: self._on_auction_ended,
            events.QuoteRequested: self._on_quote_requested,
        }

    async def catch_up(self) -> None:
        """Take in all that had happened when this was called."""
        owed = len(self.step_log)
        while steps := self.step_log.take():
            for step in steps:
                self.on_step(step)
            if (owed := owed - len(steps)) <= 0:
                break
            await asyncio.sleep(0)

    def on_step(self, step: Step) -> None:
        self._time = eastern(step.time_ns)
        for event in step.events:
            if handler := self._handlers.get(type(event)):
                handler(event)

    def is_strategy(self, symbol: str) -> bool:
        return isinstance(self.instruments[symbol], events.StrategyListed)

    def events_after(self, event_id: int, limit: int) -> list[views.Event]:
        newer = list(islice(reversed(self._events), max(0, self.last_event_id - event_id)))
        return newer[: -limit - 1 : -1]

    def _tell(self, event_type: views.EventType, **details: Any) -> None:
        self.last_event_id += 1
        event = views.Event(self.last_event_id, self._time, event_type, **details)
        self._events.append(event)
        for observe in self.observers:
            observe(event)

    def _tell_of(self, order_id: int, event_type: views.EventType, **details: Any) -> None:
        order = self.orders[order_id]
        self._tell(event_type, symbol=order.symbol, order=order, **details)

    def _on_day_started(self, event: events.DayStarted) -> None:
        self.day = event.day
        self.instruments = {each.symbol: each for each in event.series}
        self.instruments |= {each.symbol: each for each in event.strategies}
        self._tell("day-started", day=event.day)

    def _on_phase(self, event: events.PhaseChanged) -> None:
        self.phases[event.root] = event.phase
        self._tell("phase", root=event.root, phase=event.phase)

    def _on_listed(self, event: events.SeriesListed | events.StrategyListed) -> None:
        self.instruments[event.symbol] = event
        self._tell("listed", symbol=event.symbol)

    def _on_book(self, event: events.BookChanged) -> None:
        depth = views.Depth(
            event.symbol,
            event.phase,
            tuple(map(views.level, event.bids)),
            tuple(map(views.level, event.asks)),
            views.optional_level(event.derived_bid),
            views.optional_level(event.derived_ask),
        )
        self._tell("book", symbol=event.symbol, book=depth)

    def _on_accepted(self, event: events.OrderAccepted) -> None:
        order = event.order
        self.orders[order.order_id] = views.Order(
            order.order_id,
            self._time,
            order.participant,
            order.client_id,
            order.symbol,
            views.SIDE_NAMES[order.side],
            order.quantity,
            views.optional_price(order.price_cents),
            order.account,
            order.role,
            order.auction,
            status="open",
            filled=0,
            leaves=order.quantity,
            since=self._time,
        )
        self._tell_of(order.order_id, "order-accepted")

    def _on_replaced(self, event: events.OrderReplaced) -> None:
        new, old = event.order, self.orders[event.order.order_id]
        price = views.optional_price(new.price_cents)
        keeps_place = price == old.price and new.quantity <= old.quantity
        self._change(
            old.id,
            since=old.since if keeps_place else self._time,
            client_id=new.client_id,
            quantity=new.quantity,
            price=price,
            account=new.account,
            leaves=old.leaves + new.quantity - old.quantity,
        )
        self._tell_of(old.id, "order-replaced")

    def _on_cancelled(self, event: events.OrderCancelled) -> None:
        order_id = event.order.order_id
        self._finish(order_id, status="cancelled", reason=event.reason.value, text=event.text)
        self._tell_of(order_id, "order-cancelled")

    def _on_exposed(self, event: events.OrderExposed) -> None:
        price = views.price(event.price_cents)
        self._tell_of(event.order.order_id, "order-exposed", price=price, quantity=event.quantity)

    def _on_routed(self, event: events.OrderRouted) -> None:
        self._fill(event.order_id, event.filled)
        self._tell_of(
            event.order_id,
            "order-routed",
            exchange=event.exchange,
            price=views.price(event.price_cents),
            quantity=event.quantity,
            filled=event.filled,
        )

    def _on_directed(self, event: events.OrderDirected) -> None:
        self._tell_of(event.order.order_id, "order-directed")

    def _on_quote_requested(self, event: events.QuoteRequested) -> None:
        self._tell("quote-requested", symbol=event.symbol, quantity=event.quantity)

    def _on_traded(self, event: events.Traded) -> None:
        trade = views.Trade(
            event.trade_id,
            self._time,
            event.symbol,
            views.price(event.price_cents),
            event.quantity,
            event.condition,
            self._party(event.taker),
            self._party(event.maker) if event.maker else None,
            tuple(map(self._leg_trade, event.legs)),
            self._allocation(event, event.allocation) if event.allocation else None,
        )
        _keep(self.trades, trade.id, trade)
        for order_id, quantity in _shares(event):
            self._fill(order_id, quantity)
        self._tell("trade", symbol=trade.symbol, trade=trade)

    def _on_busted(self, event: events.TradeBusted) -> None:
        for order_id, quantity in _shares(event.trade):
            if order := self.orders.get(order_id):
                self._change(order_id, filled=order.filled - quantity)
                if order.status == "filled":  # What was busted does not go back on the book.
                    why = {"reason": Reason.OPERATOR.value, "text": "a trade of its was busted"}
                    self._change(order_id, status="cancelled", **why)
        if trade := self.trades.get(event.trade.trade_id):
            trade = self.trades[trade.id] = replace(trade, busted=True)
        self._tell("bust", symbol=event.trade.symbol, trade=trade)

    def _on_auction_started(self, event: events.AuctionStarted) -> None:
        agency, primary = event.agency, event.primary
        self._change(agency.order_id, role=agency.role, auction=event.auction)  # If directed.
        auction = self._running[event.symbol] = views.Auction(
            next(reversed(self.auctions), 0) + 1,
            event.symbol,
            event.auction,
            event.kind,
            primary.participant,
            views.SIDE_NAMES[primary.side],
            primary.quantity,
            views.price(event.start_price_cents),
            self._time,
            eastern(event.ends_ns),
            agency.order_id,
            primary.order_id,
            views.optional_price(event.national_bid_cents),
            views.optional_price(event.national_ask_cents),
        )
        _keep(self.auctions, auction.id, auction)
        self._tell("auction-started", symbol=event.symbol, auction=auction)

    def _on_auction_ended(self, event: events.AuctionEnded) -> None:
        auction = replace(
            self._running.pop(event.symbol),
            ended=self._time,
            ended_early=event.early,
            ending=event.ending,
            ended_by=event.ended_by,
        )
        _keep(self.auctions, auction.id, auction)
        self._tell("auction-ended", symbol=event.symbol, auction=auction)

    def _allocation(self, trade: events.Traded, why: events.Allocation) -> views.Allocation:
        # A PIP's trade with a Legging Order prints on the strategy, and its taker is that order.
        hitter = next((leg for leg in trade.legs if leg.hit_legging_order), None)
        auction, rule = self._running[hitter.series if hitter else trade.symbol], why.basis.value
        if hitter:
            to = f"{self.orders[trade.taker.order_id].participant}'s Legging Order"
        elif trade.maker is None:
            to = "book interest"
        elif trade.maker.order_id == auction.primary_order:
            to = "the initiator"
        else:
            to = self.orders[trade.maker.order_id].participant
        # The filings do not give the PIP's rule, which is the COPIP's on a series.
        is_pip = not self.is_strategy(auction.symbol) and rule.startswith("7245")
        cited = f"7150, as in {rule}" if is_pip else rule
        text = f"{trade.quantity} to {to}: {why.explanation}, Rule {cited}"
        return views.Allocation(why.auction, rule, why.explanation, text)

    def _party(self, party: events.Party) -> views.Party:
        order = self.orders[party.order_id]
        return views.Party(order.id, order.participant, order.client_id, order.side, party.account)

    def _leg_trade(self, leg: events.LegTrade) -> views.LegTrade:
        contra = self._party(leg.resting) if leg.resting else None
        return views.LegTrade(leg.series, views.price(leg.price_cents), leg.quantity, contra)

    def _fill(self, order_id: int, quantity: int) -> None:
        order = self.orders[order_id]
        if quantity == order.leaves:
            self._finish(order_id, status="filled", filled=order.filled + quantity)
        else:
            self._change(order_id, filled=order.filled + quantity, leaves=order.leaves - quantity)

    def _finish(self, order_id: int, **changes: Any) -> None:
        self._change(order_id, leaves=0, **changes)
        self._finished.append(order_id)
        if len(self._finished) > KEPT:
            del self.orders[self._finished.popleft()]

    def _change(self, order_id: int, **changes: Any) -> None:
        self.orders[order_id] = replace(self.orders[order_id], **changes)


def _keep(kept: OrderedDict[int, T], key: int, value: T) -> None:
    kept[key] = value
    if len(kept) > KEPT:
        kept.popitem(last=False)


def _shares(trade: events.Traded) -> list[tuple[int, int]]:
    """List each order in a trade, with its quantity."""
    shares = [(trade.taker, trade.quantity), (trade.maker, trade.quantity)]
    shares += [(leg.resting, leg.quantity) for leg in trade.legs]
    return [(party.order_id, quantity) for party, quantity in shares if party]


def instrument_view(listed: events.SeriesListed | events.StrategyListed) -> views.Instrument:
    if isinstance(listed, events.StrategyListed):
        legs = tuple(views.Leg(leg.series, leg.ratio) for leg in listed.legs)
        return views.Instrument(listed.symbol, listed.root, "strategy", legs=legs)
    series = listed.series
    return views.Instrument(
        listed.symbol,
        series.root,
        "series",
        series.expiry,
        "call" if series.is_call else "put",
        series.strike,
        listed.ticks,
    )

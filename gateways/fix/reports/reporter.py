"""Keeps each order's ticket up with the engine's events, and tells its sender."""

from collections.abc import Callable
from typing import Any

from boxsim.gateways.fix.reports.directed import Notices
from boxsim.gateways.fix.reports.fills import Fills
from boxsim.gateways.fix.reports.fix_order import Ticket
from boxsim.gateways.fix.reports.order_store import Blotter
from boxsim.gateways.fix.reports.rows import Wording
from boxsim.gateways.fix.reports.writer import (
    CANCELLED,
    EXPIRED,
    NEW,
    PARTIAL,
    REPLACED,
    SIDE_CODES,
    ReportWriter,
    quotient,
    reason_field,
    series_fields,
)
from boxsim.gateways.fix.roster import Roster
from boxsim.model.events import (
    AuctionStarted,
    DayStarted,
    DirectionEnded,
    Event,
    LockChanged,
    OrderAccepted,
    OrderCancelled,
    OrderDirected,
    OrderExposed,
    OrderReplaced,
    OrderRouted,
    OrderState,
    QuotesTaken,
    SeriesListed,
    StrategyListed,
    TradeBusted,
    Traded,
)
from boxsim.model.prices import dollars
from boxsim.model.reasons import Reason
from boxsim.model.steps import Step
from boxsim.wire.fix.framing import text_field

_EXPOSED, _DIRECTED = "P", "Q"
_CANCELLED_STATUSES = {
    Reason.DRILL_THROUGH: "O",
    Reason.DISCONNECTED: "I",
    Reason.OPERATOR: "M",
    Reason.EXPIRED: EXPIRED,
}


class Reporter:
    def __init__(self, roster: Roster, blotter: Blotter, writer: ReportWriter) -> None:
        self._blotter = blotter
        self._writer = writer
        fills = Fills(roster, blotter, writer)
        self._notices = Notices(writer)
        self.handlers: dict[type[Event], Callable[[Any], None]] = {
            DayStarted: self._on_day_started,
            SeriesListed: self._on_series,
            StrategyListed: self._on_strategy,
            LockChanged: self._on_lock_changed,
            QuotesTaken: self._on_quotes_taken,
            OrderAccepted: self._on_accepted,
            OrderReplaced: self._on_replaced,
            OrderCancelled: self._on_cancelled,
            OrderExposed: self._on_exposed,
            OrderDirected: self._on_directed,
            DirectionEnded: self._notices.withdraw,
            AuctionStarted: self._on_auction_started,
            OrderRouted: fills.on_routed,
            Traded: fills.on_traded,
            TradeBusted: fills.on_busted,
        }

    def on_step(self, step: Step) -> None:
        self._writer.market_time_ns = step.time_ns
        for event in step.events:
            if handler := self.handlers.get(type(event)):
                handler(event)

    def resume(self, restated: Step) -> None:
        for event in restated.events:
            if isinstance(event, DayStarted):
                self._list(event)
            elif isinstance(event, OrderDirected):
                self._notices.remember(event)

    def _on_day_started(self, event: DayStarted) -> None:
        self._blotter.start_day()
        self._list(event)

    def _list(self, event: DayStarted) -> None:
        for series in event.series:
            self._on_series(series)
        for strategy in event.strategies:
            self._on_strategy(strategy)

    def _on_series(self, event: SeriesListed) -> None:
        self._blotter.series.append(event.symbol)

    def _on_strategy(self, event: StrategyListed) -> None:
        self._blotter.strategies[event.symbol] = event.legs
        self._blotter.strategy_symbols[event.legs] = event.symbol

    def _on_lock_changed(self, event: LockChanged) -> None:
        status = f"926=1\x017926={'L' if event.locked else 'A'}\x01"
        self._writer.send(event.participant, "CB", self._writer.transact_time_field() + status)

    def _on_quotes_taken(self, event: QuotesTaken) -> None:
        if self._blotter.is_quoting:
            self._writer.send(event.participant, "b", f"117={event.client_id}\x01297=0\x01")

    def _on_accepted(self, event: OrderAccepted) -> None:
        order = event.order
        is_quote = self._blotter.is_quoting
        ticket = _quote_ticket(order) if is_quote else self._blotter.pending.get(order.client_id)
        if ticket is not None:
            ticket.order_id, ticket.symbol = order.order_id, order.symbol
            ticket.factor, ticket.auction = event.factor, order.auction
            self._take_terms(ticket, order)
            if not is_quote:
                self._writer.report_state(ticket, NEW)

    def _on_replaced(self, event: OrderReplaced) -> None:
        if ticket := self._blotter.open(event.order.order_id):
            previous = f"41={ticket.wording.client_id}\x01"
            if request := self._blotter.pending.get(event.order.client_id):
                ticket.instrument, ticket.wording = request.instrument, request.wording
            self._take_terms(ticket, event.order)
            if not ticket.is_quote:
                ticket.status = PARTIAL if ticket.progress.filled else REPLACED
                self._writer.report_state(ticket, REPLACED, previous)

    def _on_cancelled(self, event: OrderCancelled) -> None:
        if (ticket := self._blotter.open(event.order.order_id)) is None:
            return
        ticket.status = _CANCELLED_STATUSES.get(event.reason, CANCELLED)
        if event.reason is not Reason.REQUESTED:
            exec_type = EXPIRED if event.reason is Reason.EXPIRED else CANCELLED
            self._writer.report_state(
                ticket, exec_type, text=reason_field(event.reason, event.text)
            )
        elif not ticket.is_quote:
            previous = f"41={ticket.wording.client_id}\x01"
            renamed = event.order.client_id != ticket.wording.client_id
            self._take_terms(ticket, event.order)
            self._writer.report_state(ticket, CANCELLED, previous if renamed else "")
        self._blotter.close(ticket)

    def _on_exposed(self, event: OrderExposed) -> None:
        if ticket := self._blotter.open(event.order.order_id):
            size = quotient(event.quantity, abs(ticket.factor))
            rule = "7240(b)(3)(iii)" if ticket.symbol in self._blotter.strategies else "7130(b)"
            text = f"{size} exposed at {dollars(event.price_cents * ticket.factor)} (Rule {rule})"
            self._writer.report_state(ticket, NEW, status=_EXPOSED, text=text_field(text))

    def _on_directed(self, event: OrderDirected) -> None:
        if ticket := self._blotter.open(event.order.order_id):
            text = text_field(f"directed to {event.firm} (Rule 8040)")
            self._writer.report_state(ticket, NEW, status=_DIRECTED, text=text)
        self._notices.offer(event)

    def _on_auction_started(self, event: AuctionStarted) -> None:
        if ticket := self._blotter.open(event.agency.order_id):  # It may have been directed.
            ticket.auction, ticket.template = event.auction, ""
            self._blotter.file(ticket)

    def _take_terms(self, ticket: Ticket, order: OrderState) -> None:
        ticket.quantity, ticket.price_cents = order.quantity, order.price_cents
        ticket.wording.client_id, ticket.template = order.client_id, ""
        if ticket.wording.legs:
            ticket.wording.instrument_fields = f"167=MLEG\x0155={order.symbol}\x01"
        self._blotter.file(ticket)


def _quote_ticket(order: OrderState) -> Ticket:
    """Each side of a quote is reported as a Day limit order, whose ClOrdID is the QuoteID."""
    side, fields = SIDE_CODES[order.side], "40=2\x0159=0\x0147=M\x01"
    wording = Wording(order.client_id, side, series_fields(order.symbol), fields, None, None, ())
    return Ticket(order.participant, order.symbol, wording, is_quote=True)

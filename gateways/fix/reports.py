"""Turns the engine's events into execution reports, each in its reader's own terms."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from typing import Any

from boxsim.core.sequencer import Step
from boxsim.model.events import (
    Event,
    LegTrade,
    OrderAccepted,
    OrderCancelled,
    OrderReplaced,
    OrderState,
    Party,
    StrategyListed,
    Traded,
)
from boxsim.model.instruments import Series
from boxsim.model.prices import dollars
from boxsim.model.reasons import Reason
from boxsim.wire.fix.framing import text_field
from boxsim.wire.fix.parsing import Fields
from boxsim.wire.fix.tags import Tag
from boxsim.wire.fix.timestamps import format_timestamp
from gateways.fix.session import Session
from gateways.fix.tickets import Blotter, Progress, Ticket, Wording, echo

NEW, PARTIAL, FILLED, CANCELLED, REPLACED, REJECTED = "0", "1", "2", "4", "5", "8"
_NO_FILL = "32=0\x0131=0\x01"


class Reporter:
    def __init__(self, blotter: Blotter, real_time_ns: Callable[[], int]) -> None:
        self._blotter = blotter
        self._real_time_ns = real_time_ns
        self._last_exec_id = 0
        self._market_time_ns = 0
        self._handlers: dict[type[Event], Callable[[Any], None]] = {
            StrategyListed: self._on_listed,
            OrderAccepted: self._on_accepted,
            OrderReplaced: self._on_replaced,
            OrderCancelled: self._on_cancelled,
            Traded: self._on_traded,
        }

    def on_step(self, step: Step) -> None:
        self._market_time_ns = step.time_ns
        for event in step.events:
            if handler := self._handlers.get(type(event)):
                handler(event)

    def reject(
        self, session: Session, wording: Wording, fields: Fields, cause: str, time_ns: int
    ) -> None:
        """Report on an order that never reached a book. `cause` is its fields 103 and 58."""
        self._market_time_ns = time_ns
        self._send(
            session,
            REJECTED,
            REJECTED,
            f"37=NONE\x01{_order_fields(wording)}"
            f"{echo(fields, (Tag.OrderQty, Tag.Price, Tag.ImprovePhaseID))}"
            f"{_NO_FILL}151=0\x0114=0\x016=0\x01{cause}",
        )

    def _on_listed(self, event: StrategyListed) -> None:
        self._blotter.strategies[event.symbol] = event.legs

    def _on_accepted(self, event: OrderAccepted) -> None:
        order = event.order
        if ticket := self._blotter.pending.get(order.client_id):
            ticket.order_id, ticket.symbol = order.order_id, order.symbol
            ticket.factor, ticket.auction = event.factor, order.auction
            self._take_terms(ticket, order)
            self._report(ticket, NEW, _NO_FILL + _price_field(ticket))

    def _on_replaced(self, event: OrderReplaced) -> None:
        if ticket := self._blotter.open.get(event.order.order_id):
            previous = f"41={ticket.wording.client_id}\x01"
            if request := self._blotter.pending.get(event.order.client_id):
                ticket.instrument, ticket.wording = request.instrument, request.wording
            self._take_terms(ticket, event.order)
            ticket.status = PARTIAL if ticket.progress.filled else REPLACED
            self._report(ticket, REPLACED, previous + _NO_FILL + _price_field(ticket))

    def _on_cancelled(self, event: OrderCancelled) -> None:
        if ticket := self._blotter.open.get(event.order.order_id):
            fields = _NO_FILL + _price_field(ticket)
            if event.order.client_id != ticket.wording.client_id:
                fields += f"41={ticket.wording.client_id}\x01"
                self._take_terms(ticket, event.order)
            if event.reason is not Reason.REQUESTED:
                ticket.wording.text = event.text
            ticket.status = CANCELLED
            self._report(ticket, CANCELLED, fields)
            self._blotter.close(ticket)

    def _on_traded(self, trade: Traded) -> None:
        kind = "828=A\x019459=P\x01" if trade.allocation else "828=F\x019459=0\x01"
        removed, added = f"{kind}9730=R\x01", f"{kind}9730=A\x01"
        price_cents, quantity = trade.price_cents, trade.quantity
        self._fill(trade.taker, trade.maker, price_cents, quantity, removed, trade.legs)
        if trade.maker:
            self._fill(trade.maker, trade.taker, price_cents, quantity, added, trade.legs)
        for leg in trade.legs:
            if leg.resting:
                self._fill(leg.resting, trade.taker, leg.price_cents, leg.quantity, added, ())

    def _fill(
        self,
        party: Party,
        contra: Party | None,
        price_cents: int,
        quantity: int,
        kind: str,
        legs: tuple[LegTrade, ...],
    ) -> None:
        if (ticket := self._blotter.open.get(party.order_id)) is None:
            return
        ticket.progress.add(quantity, price_cents)
        ticket.status = FILLED if ticket.progress.filled == ticket.quantity else PARTIAL
        fields = kind + _last_fields(quantity, price_cents, ticket.factor)
        if legs:
            self._report(ticket, ticket.status, f"{fields}442=3\x01")
            self._report_legs(ticket, legs, kind)
        elif contra:
            self._report(ticket, ticket.status, f"{fields}6005={contra.account}\x01")
        if ticket.status == FILLED:
            self._blotter.close(ticket)

    def _report_legs(self, ticket: Ticket, trades: tuple[LegTrade, ...], kind: str) -> None:
        """Report each leg in the sender's order, once for each price at which it printed."""
        link = f"442=2\x0110455={ticket.symbol}\x01527={self._last_exec_id}\x01"
        contracts: Counter[tuple[str, int]] = Counter()
        for trade in trades:
            contracts[trade.series, trade.price_cents] += trade.quantity
        spelled = ticket.instrument
        legs = self._blotter.strategies[spelled] if isinstance(spelled, str) else spelled
        for index, leg in enumerate(legs):
            reference, open_close = ticket.wording.leg(index)
            buys = (ticket.wording.side == "1") == (leg.ratio > 0)
            wording = replace(
                ticket.wording,
                side="1" if buys else "2",
                instrument_fields=_series_fields(leg.series),
                open_close=open_close,
            )
            ordered = ticket.quantity // abs(ticket.factor) * abs(leg.ratio)
            progress = ticket.leg_progress.setdefault(leg.series, Progress())
            for (series, price_cents), quantity in contracts.items():
                if series == leg.series:
                    progress.add(quantity, price_cents)
                    status = FILLED if progress.filled == ordered else PARTIAL
                    self._send(
                        ticket.session,
                        status,
                        status,
                        f"{_order_fields(wording)}{_auction_field(ticket)}{_text_field(wording)}"
                        f"{_progress_fields(ordered, ordered - progress.filled, progress, 1)}"
                        f"{kind}{_last_fields(quantity, price_cents, 1)}{link}654={reference}\x01",
                    )

    def _take_terms(self, ticket: Ticket, order: OrderState) -> None:
        ticket.quantity, ticket.price_cents = order.quantity, order.price_cents
        ticket.wording.client_id = order.client_id
        if ticket.wording.legs:
            ticket.wording.instrument_fields = f"167=MLEG\x0155={order.symbol}\x01"
        self._blotter.file(ticket)

    def _report(self, ticket: Ticket, exec_type: str, fields: str) -> None:
        wording, progress = ticket.wording, ticket.progress
        leaves = 0 if ticket.status == CANCELLED else ticket.quantity - progress.filled
        self._send(
            ticket.session,
            exec_type,
            ticket.status,
            f"37={ticket.order_id}\x01{_order_fields(wording)}{_auction_field(ticket)}"
            f"{_progress_fields(ticket.quantity, leaves, progress, ticket.factor)}"
            f"{fields}{_text_field(wording)}",
        )

    def _send(self, session: Session, exec_type: str, status: str, fields: str) -> None:
        self._last_exec_id += 1
        session.send(
            "8",
            f"17={self._last_exec_id}\x0120=0\x01150={exec_type}\x0139={status}\x01{fields}"
            f"60={format_timestamp(self._market_time_ns)}\x01",
            self._real_time_ns(),
        )


def _order_fields(wording: Wording) -> str:
    open_close = f"77={wording.open_close}\x01" if wording.open_close else ""
    return (
        f"11={wording.client_id}\x01{wording.instrument_fields}54={wording.side}\x01"
        f"{wording.other_fields}{open_close}"
    )


def _text_field(wording: Wording) -> str:
    return text_field(wording.text) if wording.text else ""


def _auction_field(ticket: Ticket) -> str:
    return "" if ticket.auction is None else f"7900={ticket.auction:06d}\x01"


def _price_field(ticket: Ticket) -> str:
    price_cents = ticket.price_cents
    return "" if price_cents is None else f"44={dollars(price_cents * ticket.factor)}\x01"


def _last_fields(quantity: int, price_cents: int, factor: int) -> str:
    """On a fill BOX puts the trade's price in Price(44), as well as in LastPx(31)."""
    price = dollars(price_cents * factor)
    return f"32={_quotient(quantity, abs(factor))}\x0131={price}\x0144={price}\x01"


def _progress_fields(quantity: int, leaves: int, progress: Progress, factor: int) -> str:
    units, filled, value_cents = abs(factor), progress.filled, progress.value_cents * factor
    if not filled:
        average = "0"
    elif value_cents % filled:
        average = _quotient(value_cents, 100 * filled)
    else:
        average = dollars(value_cents // filled)
    return (
        f"38={quantity // units}\x01151={_quotient(leaves, units)}\x01"
        f"14={_quotient(filled, units)}\x016={average}\x01"
    )


def _quotient(numerator: int, denominator: int) -> str:
    """Divide, to at most six decimal places."""
    if numerator % denominator == 0:
        return str(numerator // denominator)
    return f"{Decimal(numerator) / denominator:z.6f}".rstrip("0").rstrip(".")


@lru_cache(maxsize=4_096)
def _series_fields(symbol: str) -> str:
    series = Series.parse(symbol)
    return (
        f"167=OPT\x0155={series.root}\x01201={series.is_call:d}\x01"
        f"202={_quotient(series.strike_mills, 1_000)}\x01"
        f"200={series.expiry:%Y%m}\x01205={series.expiry:%d}\x01"
    )

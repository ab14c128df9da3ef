"""Takes a session's application messages to the sequencer, and answers those that are refused.

What is accepted is answered by the reporter, from the engine's events.
"""

from collections.abc import Callable

import structlog

from boxsim.core.sequencer import Sequencer
from boxsim.model.commands import CancelOrder, Command, ReplaceOrder, StartAuction
from boxsim.model.events import Rejected
from boxsim.model.instruments import Instrument
from boxsim.model.reasons import Reason, RefusedError
from boxsim.wire.fix.framing import text_field
from boxsim.wire.fix.parsing import Message
from boxsim.wire.fix.tags import Tag, label
from gateways.fix import requests
from gateways.fix.reports import FILLED, REJECTED, Reporter
from gateways.fix.session import Session
from gateways.fix.tickets import Blotter, Ticket, Wording

log = structlog.get_logger()

_FIELD_AT_FAULT = {
    Reason.UNKNOWN_INSTRUMENT: Tag.Symbol,
    Reason.INVALID_QUANTITY: Tag.OrderQty,
    Reason.INVALID_PRICE: Tag.Price,
    Reason.INVALID_ACCOUNT: Tag.Rule80A,
    Reason.AUCTION_NOT_RUNNING: Tag.ImprovePhaseID,
}
_ORD_REJ_REASONS = {
    Reason.UNKNOWN_INSTRUMENT: 1,
    Reason.AUCTION_NOT_RUNNING: 4,
    Reason.DUPLICATE_ID: 6,
}
_UNKNOWN_SECURITY, _UNSUPPORTED_MESSAGE_TYPE = 2, 3
"""BusinessRejectReason(380)."""


class OrderEntry:
    def __init__(
        self,
        sequencer: Sequencer,
        blotter: Blotter,
        reporter: Reporter,
        real_time_ns: Callable[[], int],
    ) -> None:
        self._sequencer = sequencer
        self._blotter = blotter
        self._reporter = reporter
        self._real_time_ns = real_time_ns

    def handle(self, session: Session, message: Message) -> None:
        msg_type = message.msg_type
        if msg_type in ("D", "AB", "PI"):
            self._enter(session, message)
        elif msg_type in ("F", "G", "AC"):
            self._change(session, message)
        elif msg_type != "j":  # Rejecting a reject could go on for ever.
            text = f"MsgType(35) {msg_type} is not supported"
            self._business_reject(session, message, _UNSUPPORTED_MESSAGE_TYPE, text)

    def _enter(self, session: Session, message: Message) -> None:
        strategies = self._blotter.strategies
        if message.msg_type != "PI":
            wordings = [Wording.of(message)]
        elif Tag.ImprovePhaseID in message.fields:
            wordings = [Wording.of(message, 0)]
        else:
            entries = message.groups[Tag.NoClearingData]
            wordings = [Wording.of(message, entry) for entry in range(len(entries))]
        try:
            if not self._claim(session, message, [wording.client_id for wording in wordings]):
                return
            if message.msg_type != "PI":
                order = requests.new_order(session.comp_id, message, strategies)
                self._submit(order, session, order.instrument, wordings)
            else:
                command = requests.auction(session.comp_id, message, strategies)
                # An improved primary keeps the wording that it started with.
                fresh = wordings if isinstance(command, StartAuction) else []
                self._submit(command, session, command.instrument, fresh)
        except RefusedError as refusal:
            text = _explain(session, refusal)
            if refusal.reason is Reason.INVALID_STRATEGY:
                client_id = wordings[0].client_id
                self._business_reject(session, message, _UNKNOWN_SECURITY, text, client_id)
                return
            cause = f"103={_ORD_REJ_REASONS.get(refusal.reason, 0)}\x01{text_field(text)}"
            for wording in wordings:
                time_ns = self._sequencer.now_ns()
                self._reporter.reject(session, wording, message.fields, cause, time_ns)

    def _change(self, session: Session, message: Message) -> None:
        fields, strategies = message.fields, self._blotter.strategies
        client_id = fields[Tag.ClOrdID]
        try:
            if not self._claim(session, message, [client_id]):
                return
            # An auction that is due may be about to fill the order.
            self._sequencer.meet_deadlines()
            ticket = self._open_ticket(session, fields[Tag.OrigClOrdID])
            instrument = requests.instrument(message, strategies)
            _check_same_order(ticket, message, instrument)
            if message.msg_type == "F":
                cancel = CancelOrder(session.comp_id, ticket.order_id, client_id)
                self._submit(cancel, session, instrument, [])
            else:
                terms = requests.order_terms(message, strategies)
                command = ReplaceOrder(session.comp_id, client_id, ticket.order_id, terms)
                self._submit(command, session, instrument, [Wording.of(message)])
        except RefusedError as refusal:
            order_id = self._blotter.order_id(session, fields[Tag.OrigClOrdID])
            status = self._blotter.status(order_id) if order_id else REJECTED
            session.send(
                "9",
                f"37={order_id or 'NONE'}\x0111={client_id}\x0141={fields[Tag.OrigClOrdID]}\x01"
                f"39={status}\x01434={1 if message.msg_type == 'F' else 2}\x01"
                f"{text_field(_explain(session, refusal))}",
                self._real_time_ns(),
            )

    def _claim(self, session: Session, message: Message, client_ids: list[str]) -> bool:
        """Use up a request's ClOrdIDs. Return False for a PossResend that was seen before."""
        used = [each for each in client_ids if not self._blotter.claim(session, each)]
        if used and message.fields.get(Tag.PossResend) != "Y":
            raise RefusedError(Reason.DUPLICATE_ID, f"duplicate ClOrdID(11) {used[0]}")
        return not used

    def _open_ticket(self, session: Session, client_id: str) -> Ticket:
        order_id = self._blotter.order_id(session, client_id)
        if order_id is None:
            raise RefusedError(Reason.UNKNOWN_ORDER, "OrigClOrdID(41) names no order")
        if (ticket := self._blotter.open.get(order_id)) is None:
            state = "filled" if self._blotter.status(order_id) == FILLED else "cancelled"
            raise RefusedError(Reason.UNKNOWN_ORDER, f"too late: OrigClOrdID(41) is {state}")
        if ticket.wording.client_id != client_id:
            text = f"OrigClOrdID(41) was replaced by {ticket.wording.client_id}"
            raise RefusedError(Reason.UNKNOWN_ORDER, text)
        return ticket

    def _submit(
        self, command: Command, session: Session, instrument: Instrument, wordings: list[Wording]
    ) -> None:
        pending = self._blotter.pending
        for wording in wordings:
            pending[wording.client_id] = Ticket(session, instrument, wording)
        events = self._sequencer.submit(command)
        pending.clear()
        if events and isinstance(rejected := events[0], Rejected):
            raise RefusedError(rejected.reason, rejected.text)

    def _business_reject(
        self, session: Session, message: Message, reason: int, text: str, client_id: str = ""
    ) -> None:
        reference = f"379={client_id}\x01" if client_id else ""
        session.send(
            "j",
            f"45={message.sequence}\x01372={message.msg_type}\x01{reference}380={reason}\x01"
            f"{text_field(text)}",
            self._real_time_ns(),
        )


def _check_same_order(ticket: Ticket, message: Message, instrument: Instrument) -> None:
    """A change names its order as the order named itself. A cancel may use the symbol instead."""
    fields, original = message.fields, ticket.instrument
    if isinstance(instrument, str):
        same = instrument == (ticket.symbol if message.msg_type == "F" else original)
    else:
        same = not isinstance(original, str) and sorted(instrument) == sorted(original)
    for differs, what in (
        (not same, "the instrument"),
        (fields[Tag.Side] != ticket.wording.side, label(Tag.Side)),
        (fields.get(Tag.OrderID) not in (None, str(ticket.order_id)), label(Tag.OrderID)),
        (requests.auction_number(fields) not in (None, ticket.auction), label(Tag.ImprovePhaseID)),
    ):
        if differs:
            raise RefusedError(Reason.CHANGE_NOT_ALLOWED, f"{what} differs from the order's")


def _explain(session: Session, refusal: RefusedError) -> str:
    tag = _FIELD_AT_FAULT.get(refusal.reason)
    text = f"{label(tag)}: {refusal.text}" if tag else refusal.text
    log.debug("request refused", comp_id=session.comp_id, reason=refusal.reason.value, text=text)
    return text

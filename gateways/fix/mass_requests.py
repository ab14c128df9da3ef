"""The requests that concern all of a session's orders: status (AF), cancel and lock out (BE)."""

from boxsim.core.sequencer import Sequencer
from boxsim.model.commands import CancelOrders, SetLock
from boxsim.model.terms import Account
from boxsim.wire.fix.dictionary import SERIES_TAGS, USER_REQUEST_FILTERS
from boxsim.wire.fix.parsing import Fields, Message
from boxsim.wire.fix.tags import Tag
from gateways.fix.blotter import Blotter
from gateways.fix.instruments import Strategies, lone_series
from gateways.fix.report_writer import ReportWriter
from gateways.fix.session import Session
from gateways.fix.tickets import echo

_LOCK_OUT = "L"


class MassRequests:
    def __init__(self, sequencer: Sequencer, blotter: Blotter, writer: ReportWriter) -> None:
        self._sequencer = sequencer
        self._blotter = blotter
        self._writer = writer

    def report_status(self, session: Session, message: Message) -> None:
        self._writer.market_time_ns = self._sequencer.meet_deadlines()
        request_id = echo(message.fields, (Tag.MassStatusReqID,))
        for ticket in self._blotter.open.values():
            if ticket.comp_id == session.comp_id and not ticket.is_quote:
                self._writer.report_status(ticket, request_id)

    def cancel_or_lock(self, session: Session, message: Message) -> None:
        """The answer comes last, so that it tells the client that the work is done."""
        comp_id, fields = session.comp_id, message.fields
        if fields[Tag.UserRequestType] == _LOCK_OUT:
            self._sequencer.require(SetLock(comp_id, locked=True))
        else:
            self._sequencer.require(_cancel_orders(comp_id, fields, self._blotter.strategies))
        echoed = echo(fields, (Tag.UserRequestID, Tag.UserRequestType, *USER_REQUEST_FILTERS))
        self._writer.send(comp_id, "BF", self._writer.transact_time_field() + echoed)


def _cancel_orders(comp_id: str, fields: Fields, strategies: Strategies) -> CancelOrders:
    symbol, root, kind = None, fields.get(Tag.Symbol), fields.get(Tag.SecurityType)
    if any(tag in fields for tag in SERIES_TAGS[1:]):
        symbol, root = lone_series(fields), None
    elif root in strategies:
        symbol, root = root, None
    account = Account(fields[Tag.Rule80A]) if Tag.Rule80A in fields else None
    return CancelOrders(comp_id, symbol, root, None if kind is None else kind == "MLEG", account)

"""Takes Quote (S), Mass Quote (i) and Quote Cancel (Z) to the sequencer, and answers refusals."""

from boxsim.core.sequencer import Sequencer
from boxsim.model.commands import CancelQuotes, Quote, QuoteSide, SetQuotes
from boxsim.model.reasons import Reason, RefusedError
from boxsim.wire.fix.dictionary import SERIES_TAGS
from boxsim.wire.fix.parsing import Fields, Message, missing
from boxsim.wire.fix.tags import Tag, label
from gateways.fix.instruments import series
from gateways.fix.report_writer import ReportWriter, reason_field
from gateways.fix.requests import check_logged_on
from gateways.fix.session import Session
from gateways.fix.values import bad_field, cents, whole

_QUOTE_REJECT_REASONS = {
    Reason.UNKNOWN_INSTRUMENT: 1,
    Reason.CLASS_CLOSED: 2,
    Reason.CLASS_HALTED: 2,
    Reason.INVALID_QUANTITY: 3,
    Reason.CROSSED_QUOTE: 7,
    Reason.INVALID_PRICE: 8,
    Reason.INVALID_ACCOUNT: 9,
}
_FOR_SYMBOLS, _FOR_UNDERLYINGS = "1", "3"
"""QuoteCancelType(298). The other two, by security type and all, both mean every quote."""


def handle(sequencer: Sequencer, writer: ReportWriter, session: Session, message: Message) -> None:
    comp_id = session.comp_id
    try:
        if message.msg_type == "Z":
            sequencer.require(_cancel_quotes(comp_id, message))
        else:
            check_logged_on(session)
            sequencer.require(_set_quotes(comp_id, message))
    except RefusedError as refusal:
        text = refusal.text
        if refusal.entry is not None and message.msg_type == "i":
            entry = message.groups[Tag.NoQuoteEntries][refusal.entry]
            text = f"entry {entry[Tag.QuoteEntryID]}: {text}"
        code = _QUOTE_REJECT_REASONS.get(refusal.reason)
        writer.send(
            comp_id,
            "b",
            f"117={message.fields[Tag.QuoteID]}\x01297=5\x01"
            + (f"300={code}\x01" if code else "")
            + reason_field(refusal.reason, text),
        )


def _set_quotes(comp_id: str, message: Message) -> SetQuotes:
    quotes = []
    for index, entry in enumerate(message.groups.get(Tag.NoQuoteEntries, [{}])):
        try:
            quotes.append(_quote(message.fields | entry))
        except RefusedError as refusal:
            refusal.entry = index
            raise
    return SetQuotes(comp_id, message.fields[Tag.QuoteID], tuple(quotes))


def _quote(fields: Fields) -> Quote:
    if Tag.Symbol not in fields:
        fields[Tag.Symbol] = fields[Tag.UnderlyingSymbol]
    return Quote(
        _series(fields),
        _side(fields, Tag.BidPx, Tag.BidSize, Tag.DefBidSize),
        _side(fields, Tag.OfferPx, Tag.OfferSize, Tag.DefOfferSize),
    )


def _side(fields: Fields, price_tag: Tag, size_tag: Tag, default_tag: Tag) -> QuoteSide | None:
    """FIX withdraws a side with zeros, or by leaving it out."""
    price_cents = cents(fields, price_tag) if price_tag in fields else 0
    if size_tag in fields:
        size = whole(fields, size_tag)
    elif not price_cents:
        return None
    elif default_tag in fields:
        size = whole(fields, default_tag)
    else:
        raise bad_field(f"{label(price_tag)} needs {label(size_tag)}")
    if size and price_tag not in fields:
        raise bad_field(f"{label(size_tag)} needs {label(price_tag)}")
    return QuoteSide(price_cents, size) if size else None


def _cancel_quotes(comp_id: str, message: Message) -> CancelQuotes:
    kind, symbols, roots = message.fields[Tag.QuoteCancelType], [], []
    if kind in (_FOR_SYMBOLS, _FOR_UNDERLYINGS):
        if not (entries := message.groups.get(Tag.NoQuoteEntries)):
            raise bad_field(f"QuoteCancelType(298)={kind} needs NoQuoteEntries(295)")
        for entry in entries:
            if kind == _FOR_UNDERLYINGS:
                roots.append(entry.get(Tag.UnderlyingSymbol, entry[Tag.Symbol]))
            elif any(tag in entry for tag in SERIES_TAGS[1:]):
                symbols.append(_series(entry))
            else:
                roots.append(entry[Tag.Symbol])
    return CancelQuotes(comp_id, message.fields[Tag.QuoteID], tuple(symbols), tuple(roots))


def _series(fields: Fields) -> str:
    if fields.get(Tag.SecurityType, "OPT") != "OPT":
        raise bad_field("SecurityType(167) should be OPT: only series are quoted")
    for tag in SERIES_TAGS:
        if tag not in fields:
            raise missing(tag)
    return series(fields)

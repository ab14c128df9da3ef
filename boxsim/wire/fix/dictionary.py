"""What a client may send: each message's fields, and each field's form."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from boxsim.wire.fix.framing import MAX_TEXT_LENGTH
from boxsim.wire.fix.tags import Tag
from boxsim.wire.fix.timestamps import parse_timestamp


class RejectReason(IntEnum):
    """SessionRejectReason(373), which stops at 11 in FIX 4.2."""

    INVALID_TAG = 0
    REQUIRED_TAG_MISSING = 1
    TAG_NOT_FOR_THIS_MESSAGE = 2
    EMPTY_VALUE = 4
    INCORRECT_VALUE = 5
    INCORRECT_FORMAT = 6
    COMP_ID = 9
    SENDING_TIME = 10
    INVALID_MSG_TYPE = 11


class Form(NamedTuple):
    accepts: Callable[[str], object]
    wanted: str
    reason: RejectReason = RejectReason.INCORRECT_FORMAT


@dataclass(frozen=True)
class Layout:
    """The fields of a message, or of one entry of a repeating group, which starts at its first."""

    required: tuple[Tag, ...] = ()
    optional: tuple[Tag, ...] = ()
    groups: Mapping[int, "Layout"] = field(default_factory=dict)
    may_be_empty: bool = False
    tags: frozenset[int] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "tags", frozenset((*self.required, *self.optional, *self.groups)))


def _pattern(pattern: str, wanted: str) -> Form:
    return Form(re.compile(pattern, re.ASCII).fullmatch, wanted)


def _one_of(*values: str, wanted: str = "") -> Form:
    wanted = wanted or " or ".join(filter(None, (", ".join(values[:-1]), values[-1])))
    return Form(frozenset(values).__contains__, wanted, RejectReason.INCORRECT_VALUE)


def _up_to(length: int) -> Form:
    wanted = f"at most {length} characters"
    return Form(lambda value: len(value) <= length, wanted, RejectReason.INCORRECT_VALUE)


MIXED_OPEN_CLOSE = {
    "1": "OC", "2": "CO",
    "3": "OOC", "4": "OCO", "5": "OCC", "6": "COO", "7": "COC", "8": "CCO",
    "A": "OOOC", "B": "OOCO", "D": "OOCC", "E": "OCOO", "F": "OCOC", "G": "OCCO", "H": "OCCC",
    "I": "COOO", "J": "COOC", "K": "COCO", "L": "COCC", "M": "CCOO", "N": "CCOC", "P": "CCCO",
}  # fmt: skip
"""OpenClose(77) on a strategy symbol, and what it means for each leg in turn."""

COUNT = _pattern(r"\d{1,10}", "a whole number")
_DECIMAL = _pattern(r"-?(\d{1,20}\.?\d{0,20}|\.\d{1,20})", "a decimal number")
_DATE = _pattern(r"\d{4}(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])", "YYYYMMDD")
_TIMESTAMP = Form(lambda value: parse_timestamp(value) is not None, "YYYYMMDD-HH:MM:SS.sss")
_CHARACTER = _pattern(".", "one character")
_BOOLEAN = _one_of("Y", "N")
_SIDE = _one_of("1", "2")
_OPEN_CLOSE = _one_of("O", "C")

FORMS: dict[int, Form] = {
    Tag.Account: _up_to(12),
    Tag.AddQty: _DECIMAL,
    Tag.AuctionType: _CHARACTER,
    Tag.BeginSeqNo: COUNT,
    Tag.BidPx: _DECIMAL,
    Tag.BidSize: _DECIMAL,
    Tag.ClearingFirm: _up_to(4),
    Tag.ClOrdID: _up_to(50),
    Tag.CombinedOrdType: _CHARACTER,
    Tag.ContraLegPositionEffect: _OPEN_CLOSE,
    Tag.DefBidSize: _DECIMAL,
    Tag.DefOfferSize: _DECIMAL,
    Tag.EncryptMethod: _one_of("0"),
    Tag.EndSeqNo: COUNT,
    Tag.ExecBroker: _up_to(4),
    Tag.ExecutingParticipantID: _up_to(4),
    Tag.ExpireDate: _DATE,
    Tag.GapFillFlag: _BOOLEAN,
    Tag.HeartBtInt: COUNT,
    Tag.ImprovePhaseID: _pattern(r"\d{1,6}", "up to six digits"),
    Tag.IOIRefID: _pattern(r"\d{1,18}", "a Directed Order's IOIid(23)"),
    Tag.IOITransType: _one_of("C"),
    Tag.LegMaturityDate: _DATE,
    Tag.LegPositionEffect: _OPEN_CLOSE,
    Tag.LegRatioQty: _DECIMAL,
    Tag.LegRefID: _up_to(50),
    Tag.LegSide: _SIDE,
    Tag.LegStrikePrice: _DECIMAL,
    Tag.MaturityDay: _pattern(r"0?[1-9]|[12]\d|3[01]", "a day of the month"),
    Tag.MaturityMonthYear: _pattern(r"\d{4}(0[1-9]|1[0-2])", "YYYYMM"),
    Tag.MaxMessageSize: COUNT,
    Tag.MsgSeqNum: COUNT,
    Tag.NewSeqNo: COUNT,
    Tag.NoClearingData: COUNT,
    Tag.NoLegs: COUNT,
    Tag.NoQuoteEntries: COUNT,
    Tag.NoQuoteSets: COUNT,
    Tag.OfferPx: _DECIMAL,
    Tag.OfferSize: _DECIMAL,
    Tag.OpenClose: _one_of("O", "C", *MIXED_OPEN_CLOSE, wanted="O, C or a code for mixed legs"),
    Tag.OrderQty: _DECIMAL,
    Tag.OrdType: _CHARACTER,
    Tag.OrigClOrdID: _up_to(50),
    Tag.OrigSendingTime: _TIMESTAMP,
    Tag.PossDupFlag: _BOOLEAN,
    Tag.PossResend: _BOOLEAN,
    Tag.Price: _DECIMAL,
    Tag.PriceImprovement: _DECIMAL,
    Tag.PutOrCall: _one_of("0", "1"),
    Tag.QtyType: _CHARACTER,
    Tag.QuoteCancelType: _one_of(*"1234"),
    Tag.QuoteEntryID: _up_to(50),
    Tag.QuoteID: _up_to(50),
    Tag.QuoteResponseLevel: _one_of(*"012"),
    Tag.RefSeqNum: COUNT,
    Tag.ResetSeqNumFlag: _BOOLEAN,
    Tag.Rule80A: _one_of(*"CFMTWX"),
    Tag.SecurityType: _one_of("OPT", "MLEG"),
    Tag.SendingTime: _TIMESTAMP,
    Tag.Side: _SIDE,
    Tag.StrikePrice: _DECIMAL,
    Tag.Symbol: _up_to(20),
    Tag.TimeInForce: _CHARACTER,
    Tag.TotQuoteEntries: COUNT,
    Tag.TransactTime: _TIMESTAMP,
    Tag.UnderlyingSymbol: _up_to(20),
}
APPLICATION_FORMS = FORMS | {Tag.Text: _up_to(MAX_TEXT_LENGTH)}
"""A client's engine may say as much as it likes in a Logout or a Reject."""

HEADER = Layout(
    (Tag.MsgType, Tag.SenderCompID, Tag.TargetCompID, Tag.MsgSeqNum, Tag.SendingTime),
    (Tag.PossDupFlag, Tag.PossResend, Tag.OrigSendingTime),
)

SESSION_MESSAGES = {
    "0": Layout((), (Tag.TestReqID,)),
    "1": Layout((Tag.TestReqID,)),
    "2": Layout((Tag.BeginSeqNo, Tag.EndSeqNo)),
    "3": Layout(
        (Tag.RefSeqNum,), (Tag.RefTagID, Tag.RefMsgType, Tag.SessionRejectReason, Tag.Text)
    ),
    "4": Layout((Tag.NewSeqNo,), (Tag.GapFillFlag,)),
    "5": Layout((), (Tag.Text,)),
    "A": Layout((Tag.EncryptMethod, Tag.HeartBtInt), (Tag.ResetSeqNumFlag, Tag.MaxMessageSize)),
}

SERIES_TAGS = (Tag.Symbol, Tag.PutOrCall, Tag.StrikePrice, Tag.MaturityMonthYear, Tag.MaturityDay)
# fmt: off
_LEGS: dict[int, Layout] = {Tag.NoLegs: Layout(
    (Tag.LegRefID, Tag.LegSymbol, Tag.LegCFICode, Tag.LegRatioQty, Tag.LegSide),
    (Tag.LegMaturityDate, Tag.LegStrikePrice, Tag.LegPositionEffect, Tag.ContraLegPositionEffect),
)}
_ORDER = (Tag.ClOrdID, Tag.SecurityType, Tag.Side, Tag.OrderQty, Tag.OrdType, Tag.Rule80A)
_CLEARING = (Tag.Account, Tag.Text, Tag.ExecBroker, Tag.ClearingFirm, Tag.CombinedOrdType)
_ORDER_OPTIONS = (*_CLEARING, Tag.Price, Tag.TimeInForce, Tag.TransactTime, Tag.ImprovePhaseID)
_SINGLE_OPTIONS = (
    *_ORDER_OPTIONS, *SERIES_TAGS, Tag.ExpireDate, Tag.ExecInst, Tag.ExecutingParticipantID,
    Tag.RoutingInst, Tag.PriceImprovement,
)
_QUOTE_OPTIONS = (Tag.QuoteReqID, Tag.QuoteResponseLevel)
_QUOTED = (Tag.SecurityType, Tag.BidPx, Tag.OfferPx, Tag.BidSize, Tag.OfferSize, Tag.TransactTime)
_QUOTE_SET = Layout(
    (Tag.QuoteSetID, Tag.UnderlyingSymbol, Tag.NoQuoteEntries),
    (Tag.TotQuoteEntries,),
    {Tag.NoQuoteEntries: Layout((Tag.QuoteEntryID, *SERIES_TAGS[1:]), (Tag.Symbol, *_QUOTED))},
)
_QUOTE_TO_CANCEL = Layout(
    (Tag.Symbol,), (Tag.SecurityType, *SERIES_TAGS[1:], Tag.UnderlyingSymbol), may_be_empty=True
)

APPLICATION_MESSAGES = {
    "D": Layout((*_ORDER, Tag.OpenClose), _SINGLE_OPTIONS),
    "G": Layout((*_ORDER, Tag.OpenClose, Tag.OrigClOrdID), (*_SINGLE_OPTIONS, Tag.OrderID)),
    "AB": Layout((*_ORDER, Tag.NoLegs), _ORDER_OPTIONS, _LEGS),
    "AC": Layout((*_ORDER, Tag.NoLegs, Tag.OrigClOrdID), (*_ORDER_OPTIONS, Tag.OrderID), _LEGS),
    "F": Layout(
        (Tag.OrigClOrdID, Tag.ClOrdID, Tag.SecurityType, Tag.Side, Tag.TransactTime),
        (*SERIES_TAGS, Tag.OrderID, Tag.OrderQty, Tag.Text),
        _LEGS,
    ),
    "PI": Layout(
        (Tag.SecurityType, Tag.Side, Tag.OrderQty, Tag.Price, Tag.NoClearingData),
        (
            *SERIES_TAGS, Tag.AuctionType, Tag.QtyType, Tag.PriceImprovement, Tag.AddQty,
            Tag.Contingent, Tag.ImprovePhaseID, Tag.TransactTime, Tag.IOIRefID,
        ),
        {
            **_LEGS,
            Tag.NoClearingData: Layout(
                (Tag.ClOrdID, Tag.Rule80A), (*_CLEARING, Tag.OpenClose, Tag.TransactTime)
            ),
        },
    ),
    "6": Layout(
        (Tag.IOITransType, Tag.IOIRefID),
        (Tag.IOIid, Tag.SecurityType, *SERIES_TAGS, Tag.Side, Tag.IOIShares),
    ),
    "S": Layout((Tag.QuoteID, *SERIES_TAGS), (*_QUOTE_OPTIONS, *_QUOTED)),
    "i": Layout(
        (Tag.QuoteID, Tag.NoQuoteSets),
        (*_QUOTE_OPTIONS, Tag.DefBidSize, Tag.DefOfferSize),
        {Tag.NoQuoteSets: _QUOTE_SET},
    ),
    "Z": Layout(
        (Tag.QuoteID, Tag.QuoteCancelType), _QUOTE_OPTIONS, {Tag.NoQuoteEntries: _QUOTE_TO_CANCEL}
    ),
}

STANDARD_TAGS = frozenset(range(1, 447)) - {101, 220, 221, 222, *range(224, 231), *range(232, 262)}
"""All that FIX 4.2 defines."""

STANDARD_SESSION_TAGS = frozenset({
    50, 57, 90, 91, 115, 116, 128, 129, 142, 143, 144, 145, 212, 213, 347, 369, 370,  # header
    89, 93,  # trailer
    95, 96, 354, 355, 372, 384, 385,  # Logon, Logout and Reject
})
# fmt: on

DATA_TAGS = {"90": "91", "93": "89", "95": "96", "212": "213", "354": "355"}
"""Each length that announces raw data, and the field that holds it, separators and all."""

DEFINED_MESSAGE_TYPES = frozenset((*"0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklm", "AF", "BE"))
"""FIX 4.2's, and those of BOX's that are not in `APPLICATION_MESSAGES`."""

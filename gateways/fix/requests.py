"""Translates order-entry messages into the engine's terms.

The parser has checked each field's form. What is refused here is well formed, but asks for
something that cannot be: half a contract, a tenth of a cent, an order type that we do not run.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import lru_cache

from boxsim.model.commands import ImprovePrimary, NewOrder, OrderTerms, StartAuction
from boxsim.model.instruments import EXPIRY_YEARS, ROOT_PATTERN, Instrument, Leg, Series
from boxsim.model.prices import scaled
from boxsim.model.reasons import Reason, RefusedError
from boxsim.model.terms import Account, Duration, OrderType, Side
from boxsim.wire.fix.dictionary import MIXED_OPEN_CLOSE, SERIES_TAGS
from boxsim.wire.fix.parsing import Fields, Message
from boxsim.wire.fix.tags import Tag, label

Strategies = Mapping[str, tuple[Leg, ...]]

_SIDES = {"1": Side.BUY, "2": Side.SELL}
_ORDER_TYPES = {"1": OrderType.MARKET, "2": OrderType.LIMIT, "W": OrderType.BOX_TOP}
_DURATIONS = {"0": Duration.DAY, "3": Duration.FILL_AND_KILL}
_UNSUPPORTED_VALUES = {
    (Tag.OrdType, "O"): "Market-on-Opening",
    (Tag.TimeInForce, "1"): "GTC",
    (Tag.TimeInForce, "6"): "GTD",
    (Tag.TimeInForce, "W"): "Session",
    (Tag.ExecInst, "f"): "ISO",
    (Tag.CombinedOrdType, "2"): "no NBBO filter",
    (Tag.RoutingInst, "O"): "Directed Order",
    (Tag.AuctionType, "B"): "Solicitation",
    (Tag.AuctionType, "C"): "Facilitation",
    (Tag.AuctionType, "X"): "Customer Cross",
}
_UNSUPPORTED_ON_ORDERS = {
    Tag.ExecInst: "",
    Tag.RoutingInst: "",
    Tag.ExecutingParticipantID: "Directed Order",
    Tag.PriceImprovement: "Customer PIP Order",
}


def new_order(participant: str, message: Message, strategies: Strategies) -> NewOrder:
    fields = message.fields
    return NewOrder(
        participant,
        fields[Tag.ClOrdID],
        instrument(message, strategies),
        _SIDES[fields[Tag.Side]],
        order_terms(message, strategies),
        auction_number(fields),
    )


def order_terms(message: Message, strategies: Strategies) -> OrderTerms:
    fields = message.fields
    for tag, name in _UNSUPPORTED_ON_ORDERS.items():
        if tag in fields:
            raise _unsupported(tag, fields, name)
    _check_handling(fields, message, strategies)
    if (order_type := _ORDER_TYPES.get(fields[Tag.OrdType])) is None:
        raise _unsupported(Tag.OrdType, fields)
    if (duration := _DURATIONS.get(fields.get(Tag.TimeInForce, "0"))) is None:
        raise _unsupported(Tag.TimeInForce, fields)
    price_cents = _cents(fields, Tag.Price) if Tag.Price in fields else None
    if order_type is not OrderType.LIMIT and price_cents == 0:
        price_cents = None  # Many engines write 44=0 for "no price".
    quantity, account = _whole(fields, Tag.OrderQty), Account(fields[Tag.Rule80A])
    return OrderTerms(quantity, price_cents, account, order_type, duration)


def auction(
    participant: str, message: Message, strategies: Strategies
) -> StartAuction | ImprovePrimary:
    fields, entries = message.fields, message.groups[Tag.NoClearingData]
    if fields.get(Tag.AuctionType, "G") != "G":
        raise _unsupported(Tag.AuctionType, fields)
    if fields.get(Tag.Contingent, "N") != "N":
        raise _unsupported(Tag.Contingent, fields, "contingent cross")
    traded, side = instrument(message, strategies), _SIDES[fields[Tag.Side]]
    quantity, price_cents = _whole(fields, Tag.OrderQty), _cents(fields, Tag.Price)
    options = [tag for tag in (Tag.QtyType, Tag.PriceImprovement, Tag.AddQty) if tag in fields]

    if (number := auction_number(fields)) is not None:
        if options:
            raise _bad_field(f"{label(options[0])} cannot change once the auction has started")
        client_id = entries[0][Tag.ClOrdID]
        return ImprovePrimary(participant, client_id, traded, number, side, quantity, price_cents)

    if len(entries) != 2:
        raise _bad_field(
            "NoClearingData(7904) should be 2: the initiator's order, then the agency's"
        )
    if options and fields.get(Tag.QtyType) != "J":
        raise _bad_field("QtyType(854) should be J, for auto-match or a surrender quantity")
    for entry in entries:
        _check_handling(entry, message, strategies)
    primary, agency = entries
    has_limit, surrenders = Tag.PriceImprovement in fields, Tag.AddQty in fields
    return StartAuction(
        participant,
        traded,
        side,
        quantity,
        price_cents,
        primary[Tag.ClOrdID],
        Account(primary[Tag.Rule80A]),
        agency[Tag.ClOrdID],
        Account(agency[Tag.Rule80A]),
        auto_match=has_limit or (Tag.QtyType in fields and not surrenders),
        auto_match_limit_cents=_cents(fields, Tag.PriceImprovement) if has_limit else None,
        surrender_quantity=_whole(fields, Tag.AddQty) if surrenders else 0,
    )


def auction_number(fields: Fields) -> int | None:
    return int(fields[Tag.ImprovePhaseID]) if Tag.ImprovePhaseID in fields else None


def instrument(message: Message, strategies: Strategies) -> Instrument:
    fields = message.fields
    if entries := message.groups.get(Tag.NoLegs):
        return tuple(map(_leg, entries))
    if fields[Tag.SecurityType] == "MLEG":
        if fields[Tag.Symbol] not in strategies:
            raise RefusedError(Reason.UNKNOWN_INSTRUMENT, f"unknown strategy {fields[Tag.Symbol]}")
        return fields[Tag.Symbol]
    root, put_or_call, strike, month, day = (fields[tag] for tag in SERIES_TAGS)
    return _series(
        root, month + day.zfill(2), put_or_call == "1", strike, Reason.UNKNOWN_INSTRUMENT
    )


def _leg(entry: Fields) -> Leg:
    for tag in (Tag.LegMaturityDate, Tag.LegStrikePrice):
        if tag not in entry:
            raise _bad_leg(f"{label(tag)} not found")
    kind = entry[Tag.LegCFICode][:2]
    if kind not in ("OC", "OP"):
        raise _bad_leg("LegCFICode(608) should start OC or OP")
    ratio = scaled(Decimal(entry[Tag.LegRatioQty]), 0)
    if ratio is None or ratio < 1:
        raise _bad_leg("LegRatioQty(623) should be a whole number, 1 or more")
    series = _series(
        entry[Tag.LegSymbol],
        entry[Tag.LegMaturityDate],
        kind == "OC",
        entry[Tag.LegStrikePrice],
        Reason.INVALID_STRATEGY,
    )
    return Leg(series, _SIDES[entry[Tag.LegSide]] * ratio)


@lru_cache(maxsize=65_536)
def _series(root: str, expiry: str, is_call: bool, strike: str, reason: Reason) -> str:
    strike_mills = scaled(Decimal(strike), 3)
    # Outside these bounds, the OSI symbol could spell some other series.
    if re.fullmatch(ROOT_PATTERN, root) and strike_mills and 0 < strike_mills < 10**8:
        with suppress(ValueError):
            if (day := date.fromisoformat(expiry)).year in EXPIRY_YEARS:
                return Series(root, day, is_call, strike_mills).symbol
    right = "call" if is_call else "put"
    raise RefusedError(reason, f"unknown series {root} {expiry} {strike} {right}")


def _check_handling(order: Fields, message: Message, strategies: Strategies) -> None:
    """Check the fields that an order shares with an entry of an auction's group."""
    is_strategy = message.fields[Tag.SecurityType] == "MLEG"
    if order.get(Tag.CombinedOrdType, "3") not in ("136" if is_strategy else "13"):
        raise _unsupported(Tag.CombinedOrdType, order)
    if effects := MIXED_OPEN_CLOSE.get(order.get(Tag.OpenClose, "")):
        legs = strategies.get(message.fields.get(Tag.Symbol, ""), ())
        if len(effects) != len(legs) or Tag.NoLegs in message.groups:
            text = f"OpenClose(77)={order[Tag.OpenClose]} is for the symbol of a strategy"
            raise _bad_field(f"{text} with {len(effects)} legs")


def _whole(fields: Fields, tag: Tag) -> int:
    if (quantity := scaled(Decimal(fields[tag]), 0)) is None:
        text = f"{label(tag)} should be a whole number of contracts, not {fields[tag]}"
        raise _bad_field(text)
    return quantity


def _cents(fields: Fields, tag: Tag) -> int:
    if (cents := scaled(Decimal(fields[tag]), 2)) is None:
        text = f"{label(tag)}: {fields[tag]} is off the tick: prices are whole cents (Rule 7050)"
        raise _bad_field(text)
    return cents


def _unsupported(tag: Tag, fields: Fields, name: str = "") -> RefusedError:
    name = _UNSUPPORTED_VALUES.get((tag, fields[tag]), name)
    text = f"{label(tag)}={fields[tag]}{f' ({name})' if name else ''} is not supported"
    return RefusedError(Reason.UNSUPPORTED, text)


def _bad_leg(text: str) -> RefusedError:
    return RefusedError(Reason.INVALID_STRATEGY, text)


def _bad_field(text: str) -> RefusedError:
    return RefusedError(Reason.INVALID_FIELD, text)

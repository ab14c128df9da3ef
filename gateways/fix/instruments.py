"""Reads the three ways in which a message names an instrument."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import lru_cache

from boxsim.model.instruments import EXPIRY_YEARS, ROOT_PATTERN, Instrument, Leg, Series
from boxsim.model.prices import scaled
from boxsim.model.reasons import Reason, RefusedError
from boxsim.wire.fix.dictionary import SERIES_TAGS
from boxsim.wire.fix.parsing import Fields, Message
from boxsim.wire.fix.tags import Tag, label
from gateways.fix.values import SIDES

Strategies = Mapping[str, tuple[Leg, ...]]


def instrument(message: Message, strategies: Strategies) -> Instrument:
    fields = message.fields
    if entries := message.groups.get(Tag.NoLegs):
        return tuple(map(_leg, entries))
    if fields[Tag.SecurityType] == "MLEG":
        if fields[Tag.Symbol] not in strategies:
            raise RefusedError(Reason.UNKNOWN_INSTRUMENT, f"unknown strategy {fields[Tag.Symbol]}")
        return fields[Tag.Symbol]
    return series(fields)


def series(fields: Fields) -> str:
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
    symbol = _series(
        entry[Tag.LegSymbol],
        entry[Tag.LegMaturityDate],
        kind == "OC",
        entry[Tag.LegStrikePrice],
        Reason.INVALID_STRATEGY,
    )
    return Leg(symbol, SIDES[entry[Tag.LegSide]] * ratio)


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


def _bad_leg(text: str) -> RefusedError:
    return RefusedError(Reason.INVALID_STRATEGY, text)

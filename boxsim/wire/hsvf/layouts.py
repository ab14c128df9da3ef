"""Every record of protocol C7, declared once for both the encoder and the decoder.

A layout lists what follows the 11-byte header.
"""

from typing import NamedTuple

from boxsim.wire.hsvf.fields import (
    SERIES,
    Field,
    Repeat,
    blank,
    digits,
    number,
    px,
    size,
    spx,
    text,
    zeros,
)


class Layout(NamedTuple):
    meaning: str
    fields: tuple[Field | Repeat, ...]


def _record(meaning: str, *fields: Field | Repeat) -> Layout:
    return Layout(meaning, fields)


_EX = text("exchange", default="Q")
_SERIES = (_EX, SERIES)
_STRATEGY = (_EX, text("strategy", 30))
_TIME = digits("time", 6)
_STATUS = text("status")
_LINE = text("line", 2)
_MARKER = text("marker")
_SIDE = text("side")
_AUCTION = number("auction", 6)
_AUCTION_TYPE = text("auction_type")
_VOLUME = size("volume", 8)
_SIZE = size("size", 8)
_BID_SIZE, _ASK_SIZE = size("bid_size", 5), size("ask_size", 5)
_BID_ORDERS, _ASK_ORDERS = size("bid_orders", 2), size("ask_orders", 2)
_CUSTOMER_SIZES = (size("customer_bid_size", 5), size("customer_ask_size", 5))
_SIZE_LIMITS = (number("max_size", 6), number("min_size", 6))
_KEY = (text("group", 2), text("instrument", 4), text("external_code", 30))
_UNDERLYING = (text("option_marker", 2), text("underlying", 10))

# fmt: off
_BROADCAST = (
    _SIZE, _SIDE, digits("ends", 8), digits("duration", 4), size("min_size", 8),
    text("assured", 8), _AUCTION_TYPE,
)
_ORDER = (
    _SIZE, number("order", 6), _AUCTION, text("account"), blank(), digits("exposure_ends", 8),
    _AUCTION_TYPE, text("firm", 4), text("cmta", 4),
)
_DELETION = (text("deletion"), number("order", 6), _SIDE, _AUCTION, _AUCTION_TYPE)

LAYOUTS = {
    "C": _record(
        "trade", *_SERIES, _VOLUME, px("price"), spx("change"), blank(), zeros(5), _TIME,
        zeros(7), blank(), _MARKER,
    ),
    "CS": _record(
        "strategy trade", *_STRATEGY, _VOLUME, spx("price"), spx("change"), blank(), zeros(5),
        _TIME, _MARKER,
    ),
    "I": _record(
        "trade cancelled", *_SERIES, _VOLUME, px("price"), blank(), zeros(5), _TIME, zeros(7),
        blank(), _MARKER,
    ),
    "IS": _record(
        "strategy trade cancelled", *_STRATEGY, _VOLUME, spx("price"), blank(), zeros(5), _TIME,
        _MARKER,
    ),
    "D": _record("request for quote", *_SERIES, _SIZE),
    "F": _record(
        "top of book", *_SERIES, px("bid"), _BID_SIZE, px("ask"), _ASK_SIZE, blank(), _STATUS,
        *_CUSTOMER_SIZES,
    ),
    "FS": _record(
        "strategy top of book", *_STRATEGY, spx("bid"), _BID_SIZE, spx("ask"), _ASK_SIZE, _STATUS,
        *_CUSTOMER_SIZES,
    ),
    "H": _record("depth", *_SERIES, _STATUS, Repeat(number("levels", 1), (
        text("level"), px("bid"), _BID_SIZE, _BID_ORDERS, px("ask"), _ASK_SIZE, _ASK_ORDERS,
    ))),
    "HS": _record("strategy depth", *_STRATEGY, _STATUS, Repeat(number("levels", 1), (
        text("level"), spx("bid"), _BID_SIZE, _BID_ORDERS, spx("ask"), _ASK_SIZE, _ASK_ORDERS,
    ))),
    "J": _record(
        "series keys", *_SERIES, text("currency", 3), *_SIZE_LIMITS, px("max_price"),
        px("min_price"), px("tick"), text("style"), text("flow", 2), *_KEY, *_UNDERLYING,
    ),
    "JS": _record(
        "strategy keys", *_STRATEGY, number("year", 2), text("month"), number("day", 2),
        *_SIZE_LIMITS, spx("max_price"), spx("min_price"), px("tick"), blank(2), *_KEY,
        text("implied"),
        Repeat(number("legs", 2), (text("sign"), number("ratio", 8), text("leg_code", 30))),
    ),
    "N": _record(
        "summary", *_SERIES, px("bid"), _BID_SIZE, px("ask"), _ASK_SIZE, px("last"), zeros(7),
        text("tick_direction"), _VOLUME, spx("change"), px("open"), px("high"), px("low"),
        *_UNDERLYING, px("reference"),
    ),
    "NS": _record(
        "strategy summary", *_STRATEGY, spx("bid"), _BID_SIZE, spx("ask"), _ASK_SIZE, spx("last"),
        spx("open"), spx("high"), spx("low"), spx("change"), _VOLUME,
    ),
    "Q": _record("summaries follow", _EX),
    "QS": _record("strategy summaries follow", _EX),
    "GC": _record("opening time", _EX, text("root", 6), _STATUS, _TIME),
    "GR": _record("class status", _EX, text("root", 6), _STATUS),
    "GS": _record("strategy group status", _EX, text("group", 2), _STATUS),
    "L": _record("bulletin", blank(), text("kind"), text("text", 79), text("last")),
    "M": _record("PIP Broadcast", *_SERIES, _AUCTION, px("price"), *_BROADCAST, blank()),
    "MS": _record("COPIP Broadcast", *_STRATEGY, _AUCTION, spx("price"), *_BROADCAST),
    "O": _record("auction order", *_SERIES, _SIDE, text("order_type"), px("price"), *_ORDER),
    "OS": _record(
        "strategy auction order", *_STRATEGY, _SIDE, text("order_type"), spx("price"), *_ORDER,
    ),
    "T": _record("auction order gone", *_SERIES, *_DELETION),
    "TS": _record("strategy auction order gone", *_STRATEGY, *_DELETION),
    "S": _record("end of sales", blank(), _TIME),
    "U": _record("end of transmission", _EX, _TIME),
    "V": _record("line idle", _TIME),
    "Z": _record("engine time", digits("time", 9)),
    "W": _record("skipped", number("last", 9)),
    "ER": _record("refusal", number("code", 4), text("text", 80)),
    "RS": _record(
        "subscription", number("last_received", 10), text("products", 2, "YN"), text("data"),
        text("strategies", 1, "Y"), text("summaries_only", 1, "N"), text("no_gap_records", 1, "0"),
        text("protocol", 2, "C7"), Repeat(number("classes", 3), (text("root", 6),)),
    ),
    "LI": _record(
        "log in", text("user", 16), text("password", 16), _TIME, text("protocol", 2, "C7"),
    ),
    "KI": _record("logged in"),
    "RT": _record("resend", _LINE, number("first", 9), number("last", 9)),
    "RX": _record("resend, in ten digits", _LINE, number("first", 10), number("last", 10)),
    "RB": _record("resend begins"),
    "RE": _record("resend ends"),
    "RL": _record("line positions", Repeat(number("lines", 1), (_LINE, number("last", 10)))),
    "LO": _record("log out"),
    "KO": _record("logged out"),
}
# fmt: on

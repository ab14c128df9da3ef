"""Away quotes as a CSV: one row for each, which replaces that exchange's last on the series.

The whole file is read, and so checked, before any of it is returned.
"""

import re
from decimal import Decimal
from typing import NamedTuple

from boxsim.model.commands import AwaySide, SetAwayQuote
from boxsim.model.errors import suggestion
from boxsim.model.prices import MAX_PRICE_CENTS, dollars, scaled
from boxsim.model.terms import QuoteCondition
from boxsim.model.times import SECOND_NS
from boxsim.tabular.cells import read_clock_ns
from boxsim.tabular.exchanges import read_exchange
from boxsim.tabular.series import SERIES_LAYOUT, series_of
from boxsim.tabular.table import CsvTable, Layout, Row, plain

HEADER = "time,series,exchange,bid,bid_size,ask,ask_size,condition"
MAX_SIZE = 999_999_999

_SIZES = "size sz qty quantity volume"
_LAYOUT = Layout(
    columns={
        **SERIES_LAYOUT.columns,
        "exchange": "exchange exch participant participantid venue market",
        "bid": "bid bidprice bidpx",
        "bid_size": " ".join(f"bid{word}" for word in _SIZES.split()),
        "ask": "ask askprice askpx offer offerprice offerpx",
        "ask_size": " ".join(f"ask{word} offer{word}" for word in _SIZES.split()),
        "condition": "condition quotecondition cond quotetype status",
        "time": "time timestamp datetime quotetime times seconds offset offsets",
        "time_ms": "timems ms milliseconds offsetms",
        "date": "date quotedate tradedate",
    },
    numbers=["strike", "bid", "bid_size", "ask", "ask_size", "time", "time_ms"],
    dates=["expiry", "date", "time"],
    needs=[*SERIES_LAYOUT.needs, ("exchange",), ("bid", "ask")],
)
_CONDITIONS = {plain(each): each for each in QuoteCondition} | dict.fromkeys(
    ("", "regular"), QuoteCondition.FIRM
)
_NOTHING = ("", "-", "n/a", "#n/a", "na", "nan", "null", "none")
_TIME_OF_DAY = "a time of day"
_DAY_NS = 86_400 * SECOND_NS
_HHMMSS = re.compile(r"(9|[01]\d|2[0-3])[0-5]\d[0-5]\d([.,]\d*)?")
"""Only those that cannot be seconds since midnight."""
_MAX_SECONDS = 10**10
"""Passes seconds since the epoch, and stops its milliseconds from being taken for them."""


class TimedQuote(NamedTuple):
    offset_ns: int
    """From the first quote."""
    quote: SetAwayQuote


def read_quotes(data: bytes) -> list[TimedQuote]:
    """Return the quotes in the order of their times. A row without one follows the row above."""
    rows = CsvTable(data, _LAYOUT).rows
    quotes = [_quote(row) for row in rows]
    times_ns = _times_ns(rows)
    first_ns = min(times_ns)
    timed = (TimedQuote(ns - first_ns, quote) for ns, quote in zip(times_ns, quotes, strict=True))
    return sorted(timed, key=lambda each: each.offset_ns)


def write_quote(timed: TimedQuote) -> str:
    """Write a row to go under `HEADER`."""
    quote = timed.quote
    bid, ask = (
        f"{dollars(side.price_cents)},{side.size}" if side else ","
        for side in (quote.bid, quote.ask)
    )
    seconds = Decimal(timed.offset_ns) / SECOND_NS
    return f"{seconds:f},{quote.series},{quote.exchange},{bid},{ask},{quote.condition}"


def away_side(price: Decimal, size: int) -> AwaySide | None:
    """As on OPRA, a price or a size of zero is no quote."""
    price_cents = scaled(price, 2)
    if price_cents is None or not 0 <= price_cents <= MAX_PRICE_CENTS:
        raise ValueError(f"should be whole cents, from 0 to {dollars(MAX_PRICE_CENTS)}")
    return AwaySide(price_cents, size) if price_cents and size else None


def read_condition(text: str) -> QuoteCondition:
    if (condition := _CONDITIONS.get(plain(text) or text)) is None:
        raise ValueError(f"is not a condition; {suggestion(text, map(str, QuoteCondition))}")
    return condition


def _quote(row: Row) -> SetAwayQuote:
    return SetAwayQuote(
        series_of(row).symbol,
        row.read("exchange", read_exchange),
        _side(row, "bid", "bid_size"),
        _side(row, "ask", "ask_size"),
        row.read("condition", read_condition),
    )


def _side(row: Row, price_column: str, size_column: str) -> AwaySide | None:
    given = [each for each in (price_column, size_column) if row.text(each).lower() not in _NOTHING]
    if not any(map(row.number, given)):
        return None
    size = scaled(row.number(size_column), 0)
    if size is None or size > MAX_SIZE:
        raise row.refusal(size_column, f"should be a whole number, up to {MAX_SIZE}")
    price = row.number(price_column)
    return row.read(price_column, lambda _: away_side(price, size))


def _times_ns(rows: list[Row]) -> list[int]:
    column = "time" if "time" in rows[0].table.headings else "time_ms"
    stamps = {row.line: _stamp(row, column) for row in rows if row.text(column)}
    time_ns, first_kind = next(iter(stamps.values()), (0, ""))
    times_ns: list[int] = []
    for row in rows:
        time_ns, kind = stamps.get(row.line, (time_ns, first_kind))
        if kind != first_kind:
            raise row.refusal(column, f"is {kind}, and the first is {first_kind}: keep to one")
        if kind == _TIME_OF_DAY and times_ns and time_ns < times_ns[-1] - _DAY_NS // 2:
            raise row.refusal(column, "may be on the next day: give the rows their dates")
        times_ns.append(time_ns)
    return times_ns


def _stamp(row: Row, column: str) -> tuple[int, str]:
    """Return a row's time, and the kind of spelling, since each kind counts from its own zero."""
    if ":" in row.text(column):
        lacks_date = row.text(column).partition(":")[0].isdigit()
        day = f"{row.day('date')} " if lacks_date and row.text("date") else ""
        time_ns, dated = row.read(column, lambda it: read_clock_ns(day + it, row.table.day_first))
        return time_ns, "a date and time" if dated else _TIME_OF_DAY
    seconds = row.number(column).scaleb(-3 if column == "time_ms" else 0)
    if seconds > _MAX_SECONDS:
        raise row.refusal(column, "is too large: time counts seconds, and time_ms milliseconds")
    if column == "time" and row is row.table.rows[0] and _HHMMSS.fullmatch(row.text(column)):
        raise row.refusal(column, "may be a time of day or seconds: write it as 09:30:00")
    if row.text("date"):
        is_of_day = seconds * SECOND_NS < _DAY_NS  # Else it counts from the epoch, date and all.
        seconds += is_of_day * row.day("date").toordinal() * _DAY_NS // SECOND_NS
        return int(seconds * SECOND_NS), "a date and a number"
    return int(seconds * SECOND_NS), "a number"

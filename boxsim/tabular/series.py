"""Reads option series from the rows of a CSV file.

A row names its series by an OSI symbol, or by root, expiry, strike and type. A column headed
`symbol` holds the first in some files and the root in others, so its cells decide.
"""

import re
from decimal import Decimal

from boxsim.model.instruments import (
    EXPIRY_YEARS,
    LISTABLE_STRIKES,
    ROOT_PATTERN,
    Series,
    listable_mills,
)
from boxsim.tabular.table import CsvTable, Layout, Row, plain

SERIES_LAYOUT = Layout(
    columns={
        "series": "series osi osisymbol occ occsymbol optionsymbol contractsymbol "
        "symbol contract option instrument ticker",
        "root": "root rootsymbol optionroot class underlying underlyingsymbol",
        "expiry": "expiry expiration expirydate expirationdate expdate exp expires maturity "
        "maturitydate",
        "strike": "strike strikeprice strikepx exerciseprice",
        "type": "callput putcall putorcall callorput cp pc right optiontype type",
    },
    numbers=["strike"],
    dates=["expiry"],
    needs=[("series", "root")],
)

_IS_CALL = {"c": True, "call": True, "calls": True, "p": False, "put": False, "puts": False}


def read_series_list(data: bytes) -> list[Series]:
    return [series_of(row) for row in CsvTable(data, SERIES_LAYOUT).rows]


def series_of(row: Row) -> Series:
    symbol = row.text("series")
    has_parts = any(column in row.table.headings for column in ("root", "expiry", "strike"))
    if has_parts and (not symbol or re.fullmatch(ROOT_PATTERN, symbol, re.IGNORECASE)):
        root, expiry = row.read(_root_column(row), _read_root), row.day("expiry")
        if expiry.year not in EXPIRY_YEARS:
            raise row.refusal("expiry", "is not in the years 2000 to 2099")
        return Series(root, expiry, row.read("type", _read_is_call), _strike_mills(row))
    series = row.read("series", read_symbol)
    _check_agreement(row, series)
    return series


def read_symbol(text: str) -> Series:
    try:
        series = Series.parse(text.upper())
        listable_mills(Decimal(series.strike_mills).scaleb(-3))
    except ValueError:
        raise ValueError("should be an OSI symbol such as XYZ350119C00050000") from None
    return series


def _root_column(row: Row) -> str:
    """An underlying is the root only for want of a symbol: SPXW's underlying is SPX."""
    is_underlying = row.table.headings.get("root", "").startswith("underlying")
    if row.text("series") and (is_underlying or not row.text("root")):
        return "series"
    return "root" if "root" in row.cells else "series"


def _check_agreement(row: Row, series: Series) -> None:
    """The root is not compared: an underlying's symbol need not be its options' root."""
    disagrees = {
        "expiry": row.text("expiry") and row.day("expiry") != series.expiry,
        "strike": row.text("strike") and _strike_mills(row) != series.strike_mills,
        "type": _IS_CALL.get(plain(row.text("type")), series.is_call) != series.is_call,
    }
    for column in filter(disagrees.get, disagrees):
        raise row.refusal(column, f"disagrees with {series.symbol}: mend one of them")


def _read_root(text: str) -> str:
    if not re.fullmatch(ROOT_PATTERN, text.upper()):
        raise ValueError("should be 1 to 6 letters or digits")
    return text.upper()


def _read_is_call(text: str) -> bool:
    if text.lower() not in _IS_CALL:
        raise ValueError("should be call or put, or C or P")
    return _IS_CALL[text.lower()]


def _strike_mills(row: Row) -> int:
    try:
        return listable_mills(row.number("strike"))
    except ValueError:
        raise row.refusal("strike", f"should be {LISTABLE_STRIKES}") from None

"""Reads and writes OPRA's encodings of a series, and of a number with a denominator.

A feed repeats the same series and prices all day, so each is worked out once and remembered.
"""

import re
from decimal import Decimal
from functools import lru_cache
from struct import Struct
from typing import Final

from boxsim.model.instruments import EXPIRY_YEARS, ROOT_PATTERN, Series
from boxsim.model.memo import Memo
from boxsim.model.prices import decimal_price, scaled
from boxsim.wire.opra.messages import OpraError

LONG_ROOT_BYTES = 5
CENTS: Final = b"B"

_SHORT_ROOT_BYTES = 4
_LONG_SERIES, _SHORT_SERIES = Struct(">5sxBBBci"), Struct(">4sBBBH")
_PLACES = {b"A": 1, b"B": 2, b"C": 3, b"D": 4, b"E": 5, b"F": 6, b"G": 7, b"I": 0}
_FIRST_MONTH_CODE = ord("A")
_REMEMBERED = 1 << 18


def read_number(digits: int, denominator: bytes) -> Decimal | None:
    if denominator == CENTS:
        return _IN_CENTS.of(digits)
    places = _PLACES.get(denominator)
    return None if places is None else Decimal(digits).scaleb(-places)


def write_numbers(*numbers: Decimal | None) -> tuple[bytes, list[int]]:
    """Give numbers one denominator: cents as on the real feed, unless they need more places."""
    for denominator, places in _PLACES.items():
        if places >= 2:
            digits = [None if number is None else scaled(number, places) for number in numbers]
            if None not in digits:
                return denominator, [each or 0 for each in digits]
    raise OpraError(f"no denominator fits {', '.join(map(str, numbers))}")


def read_series(raw: bytes) -> str:
    """Read a long or a short quote's series, as an OSI symbol."""
    return _SYMBOLS.of(raw)


def _symbol(raw: bytes) -> str:
    if len(raw) == _LONG_SERIES.size:
        padded, month_code, day, year, denominator, digits = _LONG_SERIES.unpack(raw)
    else:
        padded, month_code, day, year, digits = _SHORT_SERIES.unpack(raw)
        denominator = b"A"
    root = padded.rstrip(b" \0").decode("latin-1")
    is_put, month = divmod(month_code - _FIRST_MONTH_CODE, 12)
    strike = read_number(digits, denominator)
    mills = strike and scaled(strike, 3)
    in_range = is_put in (0, 1) and max(day, year) < 100 and mills and 0 < mills < 10**8
    if not (in_range and re.fullmatch(ROOT_PATTERN, root)):
        return f"?{raw.hex()}"
    return f"{root}{year:02d}{month + 1:02d}{day:02d}{'CP'[is_put]}{mills:08d}"


@lru_cache(_REMEMBERED)
def write_long_series(symbol: str) -> bytes:
    series = Series.parse(symbol)
    if len(series.root) > LONG_ROOT_BYTES:
        raise OpraError(f"OPRA has {LONG_ROOT_BYTES} characters for a root, not {series.root}")
    denominator, [strike] = write_numbers(Decimal(series.strike_mills).scaleb(-3))
    root = series.root.ljust(LONG_ROOT_BYTES).encode()
    return _LONG_SERIES.pack(root, *_expiry(series), denominator, strike)


@lru_cache(_REMEMBERED)
def write_short_series(symbol: str) -> bytes | None:
    """Return None if the root or the strike does not fit."""
    series = Series.parse(symbol)
    tenths, rest = divmod(series.strike_mills, 100)
    if len(series.root) > _SHORT_ROOT_BYTES or rest or tenths > 0xFFFF:
        return None
    root = series.root.ljust(_SHORT_ROOT_BYTES).encode()
    return _SHORT_SERIES.pack(root, *_expiry(series), tenths)


def _expiry(series: Series) -> tuple[int, int, int]:
    month_code = _FIRST_MONTH_CODE + series.expiry.month - 1 + (0 if series.is_call else 12)
    return month_code, series.expiry.day, series.expiry.year - EXPIRY_YEARS.start


_IN_CENTS: Final = Memo(decimal_price, _REMEMBERED)
_SYMBOLS: Final = Memo(_symbol, _REMEMBERED)

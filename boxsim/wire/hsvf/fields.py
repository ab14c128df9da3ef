"""HSVF's field types. Each knows its width, and how to write and read its value."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from enum import IntEnum
from typing import Any, Final, NamedTuple

from boxsim.model.instruments import EXPIRY_YEARS, Series
from boxsim.model.memo import Numerals
from boxsim.model.prices import MAX_PRICE_CENTS
from boxsim.model.terms import Phase

Price = int | Decimal | str | None
"""Whole cents; or a Decimal, which keeps its own places; or a code such as `000OUV0`; or absent.

Prices are read back as any of these but cents, so a record is written again to the same bytes.
"""

AT_OPENING: Final = "000OUV0"
STATUSES: Final = {
    Phase.PRE_OPENING: "Y",
    Phase.OPENING: "O",
    Phase.TRADING: "T",
    Phase.HALTED: "H",
    Phase.CLOSED: "C",
}

_MULTIPLIER_LETTERS: Final = "CDEFGHIJ"
_MULTIPLIERS: dict[str, int] = {its: 10**power for power, its in enumerate(_MULTIPLIER_LETTERS, 2)}
_PRICE_CODE = re.compile(f"{AT_OPENING}|0000T[0-9]{{2}}")
_NO_PRICE: Final = "0000000"


class ErrorCode(IntEnum):
    """Why an ER refuses. The numbers are our own."""

    BAD_RECORD = 1
    NOT_LOGGED_IN = 2
    UNKNOWN_LINE = 3
    BAD_RANGE = 4
    BUSY = 5


class Field(NamedTuple):
    name: str
    """Empty for a filler."""
    width: int
    write: Callable[[Any], str]
    read: Callable[[str], Any]
    default: Any = None


class Repeat(NamedTuple):
    """A count, then that many entries. Its value, under the count's name, is a list of them."""

    counter: Field
    fields: tuple[Field, ...]


def text(name: str, width: int = 1, default: str = "") -> Field:
    return Field(name, width, lambda value: value.ljust(width), str.rstrip, default)


def number(name: str, width: int) -> Field:
    return Field(name, width, lambda value: str(value).zfill(width), _read_number, 0)


def digits(name: str, width: int) -> Field:
    """A time or a duration, kept as the digits that were sent."""
    return text(name, width, "0" * width)


def blank(width: int = 1) -> Field:
    return text("", width)


def zeros(width: int) -> Field:
    return digits("", width)


def size(name: str, width: int) -> Field:
    def read(raw: str) -> int:
        if multiplier := _MULTIPLIERS.get(raw[-1]):
            return _read_number(raw[:-1]) * multiplier
        return _read_number(raw)

    return Field(name, width, lambda value: write_size(value, width), read, 0)


def write_size(value: int, width: int) -> str:
    """When too large, the last character is a multiplier, rounding down."""
    if len(written := str(value)) <= width:
        return written.zfill(width)
    cut = max(2, len(written) - width + 1)
    if cut - 2 < len(_MULTIPLIER_LETTERS):
        return written[:-cut].zfill(width - 1) + _MULTIPLIER_LETTERS[cut - 2]
    return "9" * (width - 1) + "J"


def sizes(width: int) -> Numerals:
    """For a field that is written very often."""
    return Numerals(lambda value: write_size(value, width))


def px(name: str) -> Field:
    return Field(name, 7, write_px, _read_px)


def spx(name: str) -> Field:
    return Field(name, 8, write_spx, _read_spx)


def month_code(month: int, is_call: bool) -> str:
    return chr(ord("A" if is_call else "M") + month - 1)


def _read_number(raw: str) -> int:
    if not raw.isdigit():
        raise ValueError("not a number")
    return int(raw)


def write_px(price: Price) -> str:
    if isinstance(price, int):
        return _PRICES.of(price)
    if isinstance(price, Decimal):
        places = -int(price.as_tuple().exponent)
        return f"{int(price.scaleb(places)):06d}{places}"
    return price or _NO_PRICE


def _write_cents(price_cents: int) -> str:
    if price_cents > MAX_PRICE_CENTS:
        return _write_large_px(price_cents)
    return str(price_cents).zfill(6) + "2"


def _write_large_px(price_cents: int) -> str:
    """A sum of legs or a net change can outgrow six digits. It then gives up decimal places."""
    if (dimes := price_cents // 10) < 10**6:
        return f"{dimes}1"
    return f"{min(dimes // 10, 10**6 - 1)}0"


_PRICES: Final = Numerals(_write_cents)


def _read_px(raw: str) -> Price:
    if _PRICE_CODE.fullmatch(raw):
        return raw
    if raw == _NO_PRICE:
        return None
    return Decimal(_read_number(raw[:6])).scaleb(-_read_number(raw[6]))


def write_spx(price: Price) -> str:
    if price is not None and not isinstance(price, str) and price < 0:
        return "-" + write_px(-price)
    return "+" + write_px(price)


def _read_spx(raw: str) -> Price:
    if raw[0] not in "+-":
        raise ValueError("no sign")
    price = _read_px(raw[1:])
    return -price if raw[0] == "-" and isinstance(price, Decimal) else price


def write_series(symbol: str) -> str:
    root, year, month, day = symbol[:-15], symbol[-15:-13], symbol[-13:-11], symbol[-11:-9]
    strike = symbol[-8:-1] + "2" if symbol[-1] == "0" else symbol[-8:].removeprefix("0") + "3"
    return f"{root.ljust(6)}{month_code(int(month), symbol[-9] == 'C')} {strike}{year}{day}"


def _read_series(raw: str) -> str:
    is_put, month = divmod(ord(raw[6]) - ord("A"), 12)
    mills, rest = divmod(_read_number(raw[8:15]) * 1_000, 10 ** _read_number(raw[15]))
    if is_put not in (0, 1) or rest:
        raise ValueError("no such month code or strike")
    expiry = date(EXPIRY_YEARS.start + _read_number(raw[16:18]), month + 1, _read_number(raw[18:]))
    return Series(raw[:6].rstrip(), expiry, not is_put, mills).symbol


SERIES = Field("series", 20, write_series, _read_series)
"""Its value is the OSI symbol."""

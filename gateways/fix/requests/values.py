"""Reads the prices and quantities in a request, and words the refusal of a field."""

from decimal import Decimal
from typing import Final

from boxsim.gateways.fix.reports.fix_order import SIDE_CODES
from boxsim.model.memo import Memo
from boxsim.model.prices import scaled
from boxsim.model.reasons import Reason, RefusedError
from boxsim.wire.fix.parsing import Fields
from boxsim.wire.fix.tags import Tag, label

SIDES: Final = {code: side for side, code in SIDE_CODES.items()}

_UNSUPPORTED_VALUES = {
    (Tag.AuctionType, "R"): "floor trade",
    (Tag.ExecInst, "G"): "all-or-none",
    (Tag.OrdType, "F"): "indication of interest",
    (Tag.RoutingInst, "P"): "preferenced order",
    (Tag.TimeInForce, "8"): "auction or kill",
    (Tag.TimeInForce, "4"): "fill or kill",
}


def whole(fields: Fields, tag: int) -> int:
    if (quantity := _WHOLES.of(fields[tag])) is None:
        text = f"{label(tag)} should be a whole number, not {fields[tag]}"
        raise RefusedError(Reason.INVALID_QUANTITY, text)
    return quantity


def cents(fields: Fields, tag: int) -> int:
    if (price_cents := _CENTS.of(fields[tag])) is None:
        text = f"{label(tag)}: {fields[tag]} is off the tick: not whole cents (Rule 7050)"
        raise RefusedError(Reason.INVALID_PRICE, text)
    return price_cents


def unsupported(tag: int, fields: Fields, name: str = "") -> RefusedError:
    name = _UNSUPPORTED_VALUES.get((tag, fields[tag]), name)
    text = f"{label(tag)}={fields[tag]}{f' ({name})' if name else ''} is not supported"
    return RefusedError(Reason.UNSUPPORTED, text)


def bad_field(text: str) -> RefusedError:
    return RefusedError(Reason.INVALID_FIELD, text)


def _as_whole(number: str) -> int | None:
    return scaled(Decimal(number), 0)


def _as_cents(number: str) -> int | None:
    return scaled(Decimal(number), 2)


_WHOLES: Final = Memo(_as_whole, 16_384)
_CENTS: Final = Memo(_as_cents, 16_384)

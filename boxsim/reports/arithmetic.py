"""Percentages and weighted averages for the reports. With no data, each is None and not zero."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal


def percent(part: int, whole: int) -> Decimal | None:
    return _rounded(Decimal(100 * part) / whole, "0.1") if whole else None


def mean(weighted: Iterable[tuple[Decimal | None, int]]) -> Decimal | None:
    """Average the values that there are, each by its weight."""
    known = [(value, weight) for value, weight in weighted if value is not None]
    if not (total := sum(weight for _, weight in known)):
        return None
    return _rounded(sum((value * weight for value, weight in known), Decimal()) / total, "0.0001")


def _rounded(number: Decimal, step: str) -> Decimal:
    return number.quantize(Decimal(step), ROUND_HALF_UP)

"""A report as tables, which is how the API gives one and how every format is made."""

from datetime import date, datetime
from decimal import Decimal
from typing import Literal, Protocol

from msgspec import Struct

Cell = int | str | None
"""Prices, percentages and times are text, as everywhere in the API."""


class Column(Struct, frozen=True):
    key: str
    title: str
    unit: Literal["text", "count", "dollars", "percent"] = "count"


class Table(Struct, frozen=True):
    key: str
    title: str
    note: str
    columns: tuple[Column, ...]
    rows: tuple[dict[str, Cell], ...]
    chart: str | None = None
    """The column to draw as bars, against the first."""


class Report(Struct, frozen=True):
    title: str
    day: date
    tables: tuple[Table, ...]
    version: int = 1


class Reports(Protocol):
    def pilot(self) -> Report: ...

    def surveillance(self, threshold: int) -> Report: ...

    def as_html(self, report: Report) -> str: ...


def table(
    key: str,
    title: str,
    note: str,
    columns: list[Column],
    rows: list[tuple[int | str | Decimal | datetime | None, ...]],
    chart: str | None = None,
) -> Table:
    keyed = (
        {column.key: _cell(value) for column, value in zip(columns, row, strict=True)}
        for row in rows
    )
    return Table(key, title, note, tuple(columns), tuple(keyed), chart)


def _cell(value: int | str | Decimal | datetime | None) -> Cell:
    if isinstance(value, datetime):
        return value.time().isoformat("milliseconds")
    return str(value) if isinstance(value, Decimal) else value

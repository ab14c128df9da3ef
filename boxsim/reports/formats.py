"""Writes a report as HTML with charts, as CSV, and as JSON."""

import csv
import re
from importlib.resources import files
from io import StringIO

from jinja2 import Environment
from msgspec import json

from boxsim.schema.reports import Cell, Column, Report

_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def as_html(report: Report) -> str:
    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    source = files(__package__).joinpath("report.html").read_text("utf-8")
    return environment.from_string(source).render(report=report, shown=shown)


def as_csv(report: Report) -> str:
    """One value to a line, so that every table has the same columns, ready for a pivot."""
    text = StringIO()
    writer = csv.writer(text)
    writer.writerow(("day", "table", "row", "column", "value"))
    for table in report.tables:
        for number, row in enumerate(table.rows, 1):
            for key, cell in row.items():
                writer.writerow((report.day, table.key, number, key, _inert(cell)))
    return text.getvalue()


def as_json(report: Report) -> str:
    return json.format(json.encode(report)).decode() + "\n"


def shown(cell: Cell, column: Column) -> str:
    if cell is None:
        return "n/a"
    if column.unit == "dollars" and _NUMBER.fullmatch(text := str(cell)):
        return f"-${text[1:]}" if text.startswith("-") else f"${text}"
    return f"{cell}%" if column.unit == "percent" else str(cell)


def _inert(cell: Cell) -> Cell:
    """A spreadsheet would run a client's ID that starts like a formula."""
    if isinstance(cell, str) and not _NUMBER.fullmatch(cell):
        return f"'{cell}" if cell.lstrip(" ").startswith(_STARTS_A_FORMULA) else cell
    return cell

"""Reads a CSV file as people save it, into rows whose cells are found by a column's name.

The header is the first line that, split by some delimiter, has the columns that the caller cannot
do without. That settles the delimiter too, and passes over a title. Columns that nobody asks for
are ignored, and so may be in any code page: all that we read is ASCII.
"""

import csv
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from typing import NamedTuple, TypeVar
from unicodedata import normalize

from boxsim.model.errors import InputError, quoted
from boxsim.tabular import cells as csv_cells
from boxsim.tabular.encodings import text_lines

T = TypeVar("T")

_DELIMITERS = ",;\t|"
_LINES_BEFORE_HEADER = 50
_UNDECODED = "\ufffd"
_CLEAN = re.compile("[-.:0-9A-Za-z]*")
_INVISIBLE = re.compile("[\ufeff\u200b-\u200f\x1a]")
_HEADING_NOTE = re.compile(" (usd|contracts|utc|et|est|edt)$")
_TEXT_FORMULA = re.compile("""^="(.*)"$|^'(.*)""")


class Layout(NamedTuple):
    columns: Mapping[str, str]
    """Each column's headings, parted by spaces, as `plain` spells them. The best comes first."""
    numbers: Sequence[str]
    dates: Sequence[str]
    needs: Sequence[Sequence[str]]
    """Each need is met by any one of its columns."""


class Row(NamedTuple):
    table: "CsvTable"
    line: int
    cells: Mapping[str, str]

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def read(self, column: str, reader: Callable[[str], T]) -> T:
        """`reader` refuses the cell with a ValueError that reads on from its text."""
        if _UNDECODED in self.text(column):
            raise self.refusal(column, "is not UTF-8: save the file as UTF-8")
        try:
            return reader(self.text(column))
        except ValueError as error:
            raise self.refusal(column, str(error)) from None

    def number(self, column: str) -> Decimal:
        return self.read(column, lambda text: csv_cells.read_number(text, self.table.decimal_mark))

    def day(self, column: str) -> date:
        return self.read(column, lambda text: csv_cells.read_date(text, self.table.day_first))

    def refusal(self, column: str, problem: str) -> InputError:
        if column not in self.table.headings:
            return InputError(f"line {self.line} needs a column named {column}, and there is none")
        text = self.text(column)
        shown = quoted(text) if text else "is empty, and"
        return InputError(f"line {self.line}: {self.table.headings[column]} {shown} {problem}")


class CsvTable:
    def __init__(self, data: bytes, layout: Layout) -> None:
        lines = text_lines(data, errors="replace")
        start, delimiter = _find_header(lines, layout)
        records = _records(lines, start, delimiter)
        line, header = next(records)
        _check_header(line, header, layout)
        places = _places(header, layout)
        self.headings = {column: plain(header[at], "_") for column, at in places.items()}
        self.rows = [
            Row(self, line, _by_column(line, cells, places, len(header)))
            for line, cells in records
            if cells != header  # Files that were joined repeat it.
        ]
        if not self.rows:
            raise InputError(f"there are no rows under the header on line {line}")
        if lines[-1].strip() and self.rows[-1].cells.keys() != places.keys():
            raise InputError(
                f"line {self.rows[-1].line} has too few cells, and the file ends inside it: "
                "if nothing is missing, end the line"
            )
        marks = csv_cells.shown_decimal_marks(self._texts(layout.numbers))
        self.decimal_mark = _only(marks)
        if not marks and delimiter == "," and "," not in "".join(self._texts(layout.numbers)):
            self.decimal_mark = "."  # Where the comma is a decimal mark, it is not the delimiter.
        self.day_first = _only(csv_cells.shown_day_first(self._texts(layout.dates)))

    def _texts(self, columns: Sequence[str]) -> set[str]:
        return {row.text(column) for row in self.rows for column in columns}


def plain(text: str, gap: str = "") -> str:
    """Spell a name without its case, spaces and punctuation."""
    return gap.join(re.findall(r"[^\W_]+", normalize("NFKC", text).lower()))


def _find_header(lines: list[str], layout: Layout) -> tuple[int, str]:
    stated = re.match('"?sep=(.)', lines[0], re.IGNORECASE)
    nearest: tuple[int, int, list[Sequence[str]]] = (0, 0, list(layout.needs))
    for start, line in enumerate(lines[:_LINES_BEFORE_HEADER]):
        for delimiter in stated[1] if stated else _DELIMITERS:
            cells = [] if _is_comment(line) else line.split(delimiter)
            places = _places(cells, layout)
            unmet = [need for need in layout.needs if places.keys().isdisjoint(need)]
            if not unmet:
                return start, delimiter
            if len(places) > nearest[0]:
                nearest = len(places), start, unmet
    found, start, unmet = nearest
    wanted = ", and ".join(" or ".join(need) for need in unmet or layout.needs)
    if found:
        raise InputError(f"line {start + 1}: the header needs a column named {wanted}")
    raise InputError(f"there is no header: add a first line that names the columns, with {wanted}")


def _places(header: Sequence[str], layout: Layout) -> dict[str, int]:
    headings = [_heading(cell) for cell in header]
    places = {}
    for column, names in layout.columns.items():
        if name := next((name for name in names.split() if name in headings), None):
            places[column] = headings.index(name)
    return places


def _heading(cell: str) -> str:
    return _HEADING_NOTE.sub("", plain(cell, " ")).replace(" ", "")


def _check_header(line: int, header: list[str], layout: Layout) -> None:
    """Ignoring a misspelt column, or one of two alike, would quietly change the meaning."""
    headings, places = list(map(_heading, header)), _places(header, layout)
    known = " ".join(layout.columns.values()).split()
    absent = {plain(column): column for column in layout.columns if column not in places}
    needed = (column for need in layout.needs for column in need)
    wanted = [column for column in needed if column in layout.numbers and column not in places]
    for at, heading in enumerate(headings):
        where = f"line {line}: column {quoted(header[at])}"
        if at in places.values() and headings.count(heading) > 1:
            raise InputError(f"{where} is there twice: remove one")
        if heading in known:
            continue
        close = [absent[name] for name in get_close_matches(heading, absent, 1, 0.85)]
        words = set(plain(header[at], " ").split())
        close += [each for each in wanted if words & set(layout.columns[each].split())]
        if close:
            raise InputError(f"{where} is unknown; did you mean {close[0]!r}?")


def _records(lines: list[str], start: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows that say something, each with the number of its first line."""
    ended = ("\n" if _is_comment(line) else f"{line.rstrip(' ')}\n" for line in lines[start:])
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = start + 1
    try:
        for record in reader:
            if any(cells := list(map(_clean, record))):
                yield line, cells
            line = start + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}: check its quotation marks") from None


def _is_comment(line: str) -> bool:
    """Not every leading # makes one: a spreadsheet writes #REF! in a cell that has gone wrong."""
    return line.startswith("# ") or (line.startswith("#") and set(line).isdisjoint(_DELIMITERS))


def _clean(cell: str) -> str:
    if _CLEAN.fullmatch(cell):
        return cell
    text = " ".join(_INVISIBLE.sub("", normalize("NFKC", cell)).split())
    return _TEXT_FORMULA.sub(r"\1\2", text)  # How a spreadsheet is told to keep text as it is.


def _by_column(line: int, cells: list[str], places: dict[str, int], width: int) -> dict[str, str]:
    if any(cells[width:]):
        raise InputError(
            f"line {line} has {len(cells)} cells, and the header has {width}: "
            "put a value that contains the delimiter in quotation marks"
        )
    return {column: cells[at] for column, at in places.items() if at < len(cells)}


def _only(habits: set[T]) -> T | None:
    return next(iter(habits)) if len(habits) == 1 else None

"""One class's series in the order of a chain, which is not that of their listing."""

from bisect import bisect_left, insort
from datetime import date

from boxsim.model.events import SeriesListed

Line = tuple[date, int]
"""An expiry and a strike in mills, which a call and a put share."""


class Catalogue:
    def __init__(self) -> None:
        self.count = 0
        self.expiries: list[date] = []
        self.lines: list[Line] = []
        self.symbols: dict[Line, dict[bool, str]] = {}
        """A line's series, by whether each is the call."""

    def add(self, listed: SeriesListed) -> None:
        self.count += 1
        series = listed.series
        if (line := (series.expiry, series.strike_mills)) not in self.symbols:
            insort(self.lines, line)
            at = bisect_left(self.expiries, series.expiry)
            if self.expiries[at : at + 1] != [series.expiry]:
                self.expiries.insert(at, series.expiry)
        self.symbols.setdefault(line, {})[series.is_call] = listed.symbol

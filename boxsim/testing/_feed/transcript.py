"""The records that a subscriber has accepted, in order, and the books that they make.

Numbers start again each day, so a record's place is its index in `today`. That also makes the
roll-over a matter of one remainder.
"""

from boxsim.testing._feed.books import Books
from boxsim.wire.hsvf.codec import Record


class Transcript:
    def __init__(self) -> None:
        self.records: list[Record] = []
        self.today: list[Record] = []
        self.books = Books()
        self.day = 0
        """As the host counts them."""
        self.first = 0
        """The number of a day's first record; 0 until one has been seen."""

    def add(self, record: Record) -> None:
        if not self.today:
            self.first, self.books = record.sequence, Books()
        self.records.append(record)
        self.today.append(record)
        self.books.apply(record)
        if record.type == "U":
            self.day += 1
            self.start_again()

    def start_again(self) -> None:
        """Expect a day's first record next."""
        self.today = []

"""Adds records to the history, and keeps what the feed must know of each instrument to do so.

A strategy's record has the type of its series counterpart with an S added, and the same fields.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from boxsim.model.events import Event
from boxsim.model.tally import Tally
from boxsim.model.terms import Phase
from boxsim.wire.hsvf.codec import encode
from boxsim.wire.hsvf.fields import STATUSES
from feeds.hsvf import quotes
from feeds.hsvf.history import History, Topic
from feeds.hsvf.keys import underlying

Handlers = dict[type[Event], Callable[[Any], None]]


@dataclass(slots=True)
class Instrument:
    root: str
    is_strategy: bool
    previous_close_cents: int | None
    # As last published.
    levels: dict[str, quotes.Row] = field(default_factory=dict)
    derived: dict[str, quotes.Row] = field(default_factory=dict)
    top: quotes.Top = quotes.NO_TOP
    phase: Phase | None = None

    def change_cents(self, price_cents: int) -> int:
        return 0 if self.previous_close_cents is None else price_cents - self.previous_close_cents

    def record(self, series_type: str, symbol: str, values: dict[str, object]) -> bytes:
        values["strategy" if self.is_strategy else "series"] = symbol
        return encode(series_type + "S" * self.is_strategy, values)


class Records:
    def __init__(self, history: History) -> None:
        self.history = history
        self.instruments: dict[str, Instrument] = {}
        self.phases: dict[str, Phase] = {}
        """By root. An empty book is not published again when its class changes phase."""
        self.time_ns = 0
        self.is_muted = False
        """While a restart says again what the history has already."""

    def publish(self, topic: Topic, series_type: str, symbol: str, /, **values: object) -> None:
        if self.is_muted:
            return
        instrument = self.instruments[symbol]
        encoded = instrument.record(series_type, symbol, values)
        self.history.append(topic, instrument.is_strategy, instrument.root, encoded)

    def announce(
        self, topic: Topic, record_type: str, root: str, values: Mapping[str, object]
    ) -> None:
        """Add a record that is about a class, or with no root, about all of them."""
        is_strategy = record_type in ("QS", "GS")
        if not self.is_muted:
            self.history.append(topic, is_strategy, root, encode(record_type, values))

    def snapshot(self) -> Iterator[bytes]:
        """Give an F or FS for every instrument as it is now, however slowly they are taken."""
        instruments, phases = dict(self.instruments), dict(self.phases)
        tops = [each.top for each in instruments.values()]
        return (
            each.record("F", symbol, top._asdict() | {"status": STATUSES[phases[each.root]]})
            for (symbol, each), top in zip(instruments.items(), tops, strict=True)
        )

    def summarise(self, symbol: str, tally: Tally) -> None:
        instrument = self.instruments[symbol]
        values = instrument.top._asdict() | underlying(instrument.root)
        values["reference"] = instrument.previous_close_cents
        if tally.volume:
            values |= {
                "volume": tally.volume,
                "open": tally.open_cents,
                "high": tally.high_cents,
                "low": tally.low_cents,
                "last": tally.last_cents,
                "change": instrument.change_cents(tally.last_cents),
                "tick_direction": "-+"[tally.last_move_cents > 0] if tally.last_move_cents else "",
            }
        self.publish(Topic.REFERENCE, "N", symbol, **values)

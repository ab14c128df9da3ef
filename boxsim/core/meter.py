"""Counts what the engine does, for the metrics."""

from collections import Counter

from boxsim.core.sequencer import Step
from boxsim.model.events import AuctionStarted, OrderAccepted, OrderCancelled, Rejected, Traded


class Meter:
    """A sequencer listener."""

    def __init__(self) -> None:
        self.commands = self.orders = self.trades = self.contracts = 0
        self.refusals: Counter[str] = Counter()
        self.cancellations: Counter[str] = Counter()
        self.auctions: Counter[str] = Counter()

    def on_step(self, step: Step) -> None:
        self.commands = step.number
        for event in step.events:
            if isinstance(event, OrderAccepted):
                self.orders += 1
            elif isinstance(event, Traded):
                self.trades += 1
                self.contracts += sum(leg.quantity for leg in event.legs) or event.quantity
            elif isinstance(event, OrderCancelled):
                self.cancellations[event.reason] += 1
            elif isinstance(event, Rejected):
                self.refusals[event.reason] += 1
            elif isinstance(event, AuctionStarted):
                self.auctions[event.kind] += 1

    def flush(self) -> None:
        pass

"""Counts the engine's commands, orders, trades and auctions, for /metrics and the console."""

from collections import Counter

from boxsim.model.commands import Step
from boxsim.model.events import AuctionStarted, OrderAccepted, OrderCancelled, Rejected, Traded


class Metrics:
    """A sequencer listener."""

    def __init__(self) -> None:
        self.commands = self.orders = self.trades = self.contracts = 0
        self.refusals: Counter[str] = Counter()
        self.cancellations: Counter[str] = Counter()
        self.auctions: Counter[str] = Counter()

    def on_step(self, step: Step) -> None:
        self.commands = step.number
        for event in step.events:
            if type(event) is OrderAccepted:
                self.orders += 1
            elif type(event) is Traded:
                self.trades += 1
                legs = event.legs
                self.contracts += sum(leg.quantity for leg in legs) if legs else event.quantity
            elif type(event) is OrderCancelled:
                self.cancellations[event.reason] += 1
            elif type(event) is Rejected:
                self.refusals[event.reason] += 1
            elif type(event) is AuctionStarted:
                self.auctions[event.kind] += 1

    def flush(self) -> None:
        pass

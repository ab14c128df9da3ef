"""A price band: the range of prices at which a series may trade."""

from typing import Final

from boxsim.model.prices import MAX_PRICE_CENTS


class Band:
    __slots__ = ("high_cents", "low_cents")

    def __init__(self, low_cents: int, high_cents: int) -> None:
        self.low_cents: Final = low_cents
        self.high_cents: Final = high_cents

    @staticmethod
    def between(bid_cents: int | None, ask_cents: int | None) -> "Band":
        return Band(bid_cents or 1, ask_cents or MAX_PRICE_CENTS)

    def holds(self, price_cents: int) -> bool:
        return self.low_cents <= price_cents <= self.high_cents

    def clamp(self, price_cents: int) -> int:
        return max(self.low_cents, min(self.high_cents, price_cents))

    def narrowed(self, other: "Band") -> "Band":
        return Band(max(self.low_cents, other.low_cents), min(self.high_cents, other.high_cents))

    def widened(self, other: "Band") -> "Band":
        return Band(min(self.low_cents, other.low_cents), max(self.high_cents, other.high_cents))


ANY_PRICE = Band.between(None, None)

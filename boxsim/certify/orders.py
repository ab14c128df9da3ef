"""The instruments and orders in an instruction, and figures that the client must work out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum

from boxsim.model.instruments import Series
from boxsim.model.terms import Account, Duration, Handling, OrderType
from boxsim.schema.views import SideName


@dataclass(frozen=True)
class Listing:
    """A series; or with `legs`, a strategy as it is listed."""

    symbol: str
    legs: Mapping[str, int] = field(default_factory=dict)

    def __str__(self) -> str:
        if not self.legs:
            return f"the {_series_words(self.symbol)}"
        return f"strategy {self.symbol} ({legs_words(self.legs)})"

    def terms(self) -> dict[str, object]:
        return {"symbol": self.symbol} | ({"legs": self.legs} if self.legs else {})


class Measure(StrEnum):
    BOUGHT = "bought"
    SOLD = "sold"
    OPEN = "open"
    LAST_PRICE = "last-price"
    QUOTED_BID = "quoted-bid"
    FEED_VOLUME = "feed-volume"
    FEED_BID = "feed-bid"
    FEED_AUCTION = "feed-auction"


PRICES = frozenset({Measure.LAST_PRICE, Measure.QUOTED_BID, Measure.FEED_BID})
_MEASURE_WORDS = {
    Measure.BOUGHT: "the quantity that you have bought of {}",
    Measure.SOLD: "the quantity that you have sold of {}",
    Measure.OPEN: "the quantity that you still have open in {}",
    Measure.LAST_PRICE: "the price of your latest fill in {}",
    Measure.QUOTED_BID: "the bid that your quote now has in {}",
    Measure.FEED_VOLUME: "the volume that the feed shows for {}",
    Measure.FEED_BID: "the best bid that the feed shows for {}",
    Measure.FEED_AUCTION: "the auction that the feed has announced in {}",
}


@dataclass(frozen=True)
class Figure:
    """A number that the client must work out. A step names it, and never gives its value."""

    measure: Measure
    listing: Listing
    value: int | str

    def __str__(self) -> str:
        return _MEASURE_WORDS[self.measure].format(self.listing)


@dataclass(frozen=True)
class OrderSpec:
    """An order to ask for. What is None is left to the client, or to the profile."""

    side: SideName
    quantity: int | Figure
    listing: Listing
    price: str | Figure | None
    type: OrderType = OrderType.LIMIT
    duration: Duration = Duration.DAY
    account: Account | None = None
    expires: date | None = None
    handling: Handling | None = None
    closing: bool = False
    auction: Figure | None = None
    clearing_account: str | None = None
    clearing_firm: str | None = None


@dataclass
class SentOrder:
    """An order that the client has sent, as it now stands. Steps call it by its `name`."""

    name: str
    spec: OrderSpec
    client_id: str
    order_id: str


def hidden(value: object) -> object:
    """Return a value as a step's terms give it."""
    if isinstance(value, Figure):
        return {"figure": value.measure, "symbol": value.listing.symbol}
    return value


def revealed(value: object) -> object:
    return value.value if isinstance(value, Figure) else value


def legs_words(legs: Mapping[str, int]) -> str:
    return ", ".join(
        f"{'buy' if ratio > 0 else 'sell'} {abs(ratio)} {_series_words(symbol)}"
        for symbol, ratio in legs.items()
    )


def _series_words(symbol: str) -> str:
    series = Series.parse(symbol)
    return f"{series.root} {series.expiry} {series.strike:f} {'call' if series.is_call else 'put'}"

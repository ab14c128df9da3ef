"""The state of one running auction: a PIP, a COPIP or a block auction."""

from dataclasses import dataclass, field

from boxsim.engine.books.bands import Band
from boxsim.engine.books.markets import Market
from boxsim.engine.books.order import Order
from boxsim.model.terms import PROPRIETARY, AuctionKind, Side


@dataclass(slots=True)
class CustomerPip:
    """A Customer PIP Order's part in an auction."""

    priority: int
    """A change that loses the order its place takes it out of the auction too."""
    price_cents: int | None = None
    quantity: int = 0


@dataclass(eq=False)
class Auction:
    kind: AuctionKind
    number: int
    agency: Order
    primary: Order
    auto_match: bool
    auto_match_limit_cents: int | None
    surrender_quantity: int
    duration_ms: int
    ends_ns: int = 0
    broadcast_priority: int = 0
    start_price_cents: int = field(init=False)
    improvements: list[Order] = field(default_factory=list)
    customer_pip_orders: dict[Order, CustomerPip] = field(default_factory=dict)
    # For each leg, the widest that its away and BOX markets have stood when a price was accepted.
    # Inside these, every price that the auction has promised can be printed.
    away_bands: list[Band] = field(init=False)
    box_bands: list[Band] = field(init=False)

    def __post_init__(self) -> None:
        self.start_price_cents = self.primary.limit_cents
        self.away_bands = [leg.away_band() for leg in self.market.legs]
        self.box_bands = [leg.box_band() for leg in self.market.legs]

    @property
    def market(self) -> Market:
        return self.agency.market

    @property
    def side(self) -> Side:
        """The primary's side, on which everyone competes."""
        return self.primary.side

    def remember_markets(self) -> None:
        for index, leg in enumerate(self.market.legs):
            self.away_bands[index] = self.away_bands[index].widened(leg.away_band())
            self.box_bands[index] = self.box_bands[index].widened(leg.box_band())

    def meets_start(self, price_cents: int) -> bool:
        return self.side * (price_cents - self.start_price_cents) >= 0

    def is_before_broadcast(self, order: Order) -> bool:
        return order.priority < self.broadcast_priority

    def excludes(self, order: Order) -> bool:
        """Rules 7245(f)(3), 7245(g)(3): the initiator's own earlier orders never take part."""
        return (
            self.kind is AuctionKind.PIP
            and order.participant.firm == self.primary.participant.firm
            and order.account in PROPRIETARY
            and self.is_before_broadcast(order)
        )

    def best_improvement_cents(self) -> int:
        orders = (self.primary, *self.improvements)
        return self.side * max(self.side * order.limit_cents for order in orders)

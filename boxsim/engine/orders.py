"""An order while the engine holds it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from boxsim.model.commands import OrderTerms
from boxsim.model.config import Participant
from boxsim.model.events import OrderState, Party
from boxsim.model.terms import Account, Duration, OrderType, Role, Side

if TYPE_CHECKING:
    from boxsim.engine.markets import Market


@dataclass(slots=True, eq=False)
class Order:
    """Its side, quantities and price are in the terms of its market's book."""

    participant: Participant
    client_id: str
    market: "Market"
    factor: int
    side: Side
    quantity: int
    price_cents: int | None
    """A BOX-Top order gets one when it first trades."""
    account: Account
    order_type: OrderType = OrderType.LIMIT
    duration: Duration = Duration.DAY
    role: Role = Role.NONE
    auction: int | None = None
    order_id: int = 0
    priority: int = 0
    """Its place in time: lower is earlier."""
    filled: int = 0
    resting: bool = False

    @property
    def leaves(self) -> int:
        return self.quantity - self.filled

    @property
    def limit_cents(self) -> int:
        assert self.price_cents is not None, "only an order with a price rests or joins an auction"
        return self.price_cents

    def reaches(self, price_cents: int | None) -> bool:
        """Say whether there is such a price, and this order would trade at it."""
        if price_cents is None:
            return False
        return self.price_cents is None or self.side * (self.price_cents - price_cents) >= 0

    def keeps_priority_with(self, terms: OrderTerms) -> bool:
        """A size decrease keeps an order's place in time; any other change loses it."""
        # A resting BOX-Top order has become a limit order, so the price alone tells the type.
        return (
            terms.quantity <= self.quantity
            and terms.price_cents == self.price_cents
            and terms.account is self.account
            and terms.duration is self.duration
        )

    def party(self) -> Party:
        return Party(self.order_id, self.account)

    def state(self) -> OrderState:
        return OrderState(
            self.order_id,
            self.participant.comp_id,
            self.client_id,
            self.market.symbol,
            self.side,
            self.quantity,
            self.price_cents,
            self.account,
            self.role,
            self.auction,
        )

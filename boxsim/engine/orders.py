"""An order while the engine holds it."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

from boxsim.model.commands import OrderTerms
from boxsim.model.config import Participant
from boxsim.model.events import OrderState, Party
from boxsim.model.prices import UNPRICED_CENTS
from boxsim.model.terms import Account, Duration, Handling, OrderType, Role, Side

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
    """A BOX-Top order gets one from the first price that it meets."""
    account: Account
    order_type: OrderType = OrderType.LIMIT
    duration: Duration = Duration.DAY
    expires: date | None = None
    handling: Handling = Handling.DO_NOT_ROUTE
    pip_price_cents: int | None = None
    role: Role = Role.NONE
    auction: int | None = None
    order_id: int = 0
    priority: int = 0
    """Its place in time: lower is earlier."""
    filled: int = 0
    resting: bool = False
    bound_cents: int | None = None
    """Rule 7310: its High or Low Limit, from its entry until it rests."""
    filled_on_entry: int = 0
    exposed_cents: int | None = None
    exposure_ends_ns: int = 0
    exposure_is_final: bool = False
    """What is left at the end is cancelled, not filtered again."""

    @property
    def leaves(self) -> int:
        return self.quantity - self.filled

    @property
    def limit_cents(self) -> int:
        return self.side * UNPRICED_CENTS if self.price_cents is None else self.price_cents

    @property
    def standing_cents(self) -> int:
        """The price at which others can trade with it."""
        return self.limit_cents if self.exposed_cents is None else self.exposed_cents

    def limit_reaches(self, price_cents: int | None) -> bool:
        """Say whether there is such a price, and this order's sender would trade at it."""
        return price_cents is not None and self.side * (self.standing_cents - price_cents) >= 0

    def reaches(self, price_cents: int | None) -> bool:
        """Say the same, of a price that drill-through protection also allows."""
        if price_cents is None or not self.limit_reaches(price_cents):
            return False
        return self.bound_cents is None or self.side * (self.bound_cents - price_cents) >= 0

    def take_top(self, price_cents: int) -> None:
        """Rules 7110(c)(2), 7240(b)(4)(ii): a BOX-Top order's first price becomes its limit."""
        if self.price_cents is None and self.order_type is OrderType.BOX_TOP:
            self.price_cents = price_cents

    def keeps_priority_with(self, terms: OrderTerms) -> bool:
        """A size decrease keeps an order's place in time; any other change loses it."""
        # A BOX-Top or Market-on-Opening order that has taken a price has become a limit order.
        # The sender of a BOX-Top order named no price, and changes nothing by naming none again.
        still_top = terms.order_type is self.order_type is OrderType.BOX_TOP
        return (
            terms.quantity <= self.quantity
            and (still_top or terms.price_cents == self.price_cents)
            and terms.account is self.account
            and (self.price_cents is not None or terms.order_type is self.order_type)
            and terms.duration is self.duration
            and terms.expires == self.expires
            and terms.handling is self.handling
            and terms.pip_price_cents == self.pip_price_cents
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


@dataclass(slots=True, eq=False)
class LeggingOrder:
    """Rule 7240(c): one leg of a resting Complex Order, standing on that leg's own book."""

    order: Order
    leg: int
    side: Side
    leaves: int
    other_leg_cents: int
    generated_cents: int
    """What achieves the Complex Order's net price."""
    source: tuple[int, int, int]
    """Its order's time and size, and its price. When any changes, it is generated afresh."""
    is_new: bool = True
    """Until the end of the command that generated it."""
    slid_to_cents: int | None = None
    """The away price that holds it short of its generated price."""
    ranked_cents: int = 0
    displayed_cents: int = 0

    def reaches(self, price_cents: int | None) -> bool:
        return price_cents is not None and self.side * (self.generated_cents - price_cents) >= 0

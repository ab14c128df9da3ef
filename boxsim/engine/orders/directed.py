"""Directed Orders (Rule 8040): held for a market maker, who may start a PIP or release them."""

from boxsim.config.sections import Config
from boxsim.engine.books.markets import SeriesMarket
from boxsim.engine.books.order import Order
from boxsim.engine.ledger import Ledger
from boxsim.engine.orders.incoming import IncomingOrders
from boxsim.model.commands import BeginSession, ReleaseOrder
from boxsim.model.reasons import Reason, RefusedError
from boxsim.model.terms import Account, AuctionKind, Duration, Phase, Role
from boxsim.model.times import MILLISECOND_NS

_FLEETING = (Duration.FILL_AND_KILL, Duration.SESSION)


class DirectedOrders:
    def __init__(self, config: Config, ledger: Ledger, incoming: IncomingOrders) -> None:
        self._ledger = ledger
        self._incoming = incoming
        self._hold_ns = config.rules.directed_ms * MILLISECOND_NS
        self.logged_on: set[str] = set()
        self._makers: dict[str, list[str]] = {}
        """Each firm's market-maker participants."""
        for each in config.participants:
            if each.market_maker:
                self._makers.setdefault(each.firm, []).append(each.comp_id)

    def enter(self, order: Order, firm: str) -> None:
        if not isinstance(order.market, SeriesMarket):
            raise _refused("a Complex Order cannot be directed", "7240(b)(4)(iii)")
        if order.account is Account.MARKET_MAKER or order.role is not Role.NONE:
            raise _refused("only a customer's order is directed")
        if order.duration in _FLEETING:
            raise _refused(f"a {order.duration} order cannot be directed")
        if firm not in self._makers:
            raise _refused(f"firm {firm} is not a market maker")
        self._ledger.accept(order)
        recipients = tuple(each for each in self._makers[firm] if each in self.logged_on)
        if recipients and order.market.traded_class.phase is Phase.TRADING:
            self._incoming.fix_range(order)
            self._ledger.direct(order, firm, recipients, self._hold_ns)
        else:
            self._incoming.enter(order)

    def for_pip(self, order_id: int, primary: Order, kind: AuctionKind) -> Order:
        """Return a held order, if the primary is fit to be its contra."""
        order = self._held_for(primary.participant.comp_id, order_id)
        if kind is not AuctionKind.PIP:
            problem = "a Directed Order goes only to a PIP"
        elif order.market is not primary.market or order.side is primary.side:
            problem = "the primary must be opposite the Directed Order"
        elif order.leaves != primary.quantity:
            problem = "the primary must be for the Directed Order's size"
        elif not order.reaches(primary.limit_cents):
            problem = "the Directed Order does not reach the start price"
        else:
            return order
        raise RefusedError(Reason.AUCTION_TERMS, f"{problem} (Rule 8040)")

    def release_order(self, command: ReleaseOrder) -> None:
        self._release(self._held_for(command.participant, command.order_id))

    def begin_session(self, command: BeginSession) -> None:
        self.logged_on.add(command.participant)

    def end_sessions(self, comp_ids: set[str]) -> None:
        self.logged_on -= comp_ids
        for order, held in list(self._ledger.directed.items()):
            if self.logged_on.isdisjoint(held.recipients):
                self._release(order)

    def next_deadline(self) -> int | None:
        directed = self._ledger.directed
        return next(iter(directed.values())).ends_ns if directed else None

    def meet_deadline(self) -> None:
        self._release(next(iter(self._ledger.directed)))

    def _release(self, order: Order) -> None:
        self._ledger.take_off(order)
        self._incoming.work(order)

    def _held_for(self, comp_id: str, order_id: int) -> Order:
        order = self._ledger.open_orders.get(order_id)
        held = self._ledger.directed.get(order) if order else None
        if order is None or held is None or comp_id not in held.recipients:
            raise RefusedError(Reason.UNKNOWN_ORDER, f"order {order_id} is not held for {comp_id}")
        return order


def _refused(text: str, rule: str = "8040") -> RefusedError:
    return RefusedError(Reason.INVALID_DIRECTION, f"{text} (Rule {rule})")

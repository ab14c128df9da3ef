"""Describes trades, exposures, routings, cancels and refusals in a scenario's own terms.

Each function gives every true way to fill in its form, the plainest first: an order has several
names, and a trade has two sides. It gives none for an occurrence of another kind.
"""

from itertools import product

from boxsim.scenarios.context import Context, Occurrence, Refusal
from boxsim.scenarios.syntax.forms import Values
from boxsim.schema import views

_BUYS = {"side": "buys", "towards": "from"}
_SELLS = {"side": "sells", "towards": "to"}


def trade(context: Context, occurrence: Occurrence) -> list[Values]:
    if not ((event := _of_type(occurrence, "trade")) and (made := event.trade)):
        return []
    spelling = context.spelling(made.symbol)
    terms = {"quantity": made.quantity, "price": made.price * spelling.sign, "instrument": spelling}
    if made.allocation:
        terms["rule"] = made.allocation.rule
    takers = context.names(made.taker.order)
    makers = context.names(made.maker.order) if made.maker else ["book"]
    taker_buys = (made.taker.side == "buy") == (spelling.sign > 0)
    taking, making = (_BUYS, _SELLS) if taker_buys else (_SELLS, _BUYS)
    return [
        {"order": order, "contra": contra, **side, **terms}
        for side, orders, contras in ((taking, takers, makers), (making, makers, takers))
        for order, contra in product(orders, contras)
    ]


def exposure(context: Context, occurrence: Occurrence) -> list[Values]:
    event = _of_type(occurrence, "order-exposed")
    return _of_order(context, event, quantity=event.quantity) if event else []


def routing(context: Context, occurrence: Occurrence) -> list[Values]:
    event = _of_type(occurrence, "order-routed")
    return _of_order(context, event, exchange=event.exchange, filled=event.filled) if event else []


def cancellation(context: Context, occurrence: Occurrence) -> list[Values]:
    if not ((event := _of_type(occurrence, "order-cancelled")) and (order := event.order)):
        return []
    quantity = order.quantity - order.filled - context.busted[order.id]
    return _of_order(context, event, quantity=quantity, reason=order.reason)


def refusal(_: Context, occurrence: Occurrence) -> list[Values]:
    return [{"reason": occurrence.error.reason.value}] if isinstance(occurrence, Refusal) else []


def _of_type(occurrence: Occurrence, wanted: views.EventType) -> views.Event | None:
    return occurrence if isinstance(occurrence, views.Event) and occurrence.type == wanted else None


def _of_order(context: Context, event: views.Event, **terms: object) -> list[Values]:
    assert event.order, "it is an event of an order"
    if event.price is not None:
        terms["price"] = event.price * context.spelling(event.order.symbol).sign
    return [{"order": name, **terms} for name in context.names(event.order.id)]

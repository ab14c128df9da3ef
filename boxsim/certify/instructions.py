"""Each request about an order, three ways: in words, in terms for a driver, and as FIX fields."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields

from boxsim.certify import expectations as expect
from boxsim.certify.expectations import Want
from boxsim.certify.orders import Figure, Placed, Ticket, hidden, revealed
from boxsim.model.terms import Account, Duration, Handling, OrderType
from boxsim.wire.fix.tags import Tag

SIDE_CODES = {"buy": 1, "sell": 2}
ACCOUNT_WORDS = {
    Account.PUBLIC_CUSTOMER: "for a Public Customer (47=C)",
    Account.PROFESSIONAL: "for a Professional (47=T)",
    Account.BROKER_DEALER: "for your firm (47=F)",
    Account.MARKET_MAKER: "as a market maker (47=M)",
}
_TYPES = {
    OrderType.LIMIT: ("limit", "2"),
    OrderType.MARKET: ("market", "1"),
    OrderType.BOX_TOP: ("BOX-Top", "W"),
    OrderType.MARKET_ON_OPENING: ("Market-on-Opening", "O"),
}
_DURATIONS: dict[Duration, tuple[str, tuple[str | None, ...]]] = {
    Duration.DAY: ("Day", ("0", None)),
    Duration.GTC: ("GTC", ("1",)),
    Duration.FILL_AND_KILL: ("Fill and Kill", ("3",)),
    Duration.GTD: ("GTD", ("6",)),
    Duration.SESSION: ("Session", ("W",)),
}
_HANDLINGS: dict[Handling, tuple[str, tuple[str | None, ...]]] = {
    Handling.ROUTE: ("Let it be routed.", ("1",)),
    Handling.DO_NOT_ROUTE: ("It must not be routed.", ("3", None)),
    Handling.ISO: ("Mark it as an ISO.", (None,)),
}


@dataclass(frozen=True)
class Ask:
    action: str
    words: str
    terms: Mapping[str, object] = field(default_factory=dict)
    types: tuple[str, ...] = ()
    """The MsgTypes that would do."""
    wants: Sequence[Want] = ()


def new_order(name: str, ticket: Ticket) -> Ask:
    assert ticket.account
    kind = f"{_DURATIONS[ticket.duration][0]} {_TYPES[ticket.type][0]} order"
    size = "" if isinstance(ticket.quantity, Figure) else f" {ticket.quantity} of"
    price = f" at {ticket.price}" if isinstance(ticket.price, str) else ""
    words = (
        f"Send order {name}: a {kind} to {ticket.side}{size} {ticket.listing}{price}, "
        f"{ACCOUNT_WORDS[ticket.account]}."
    )
    terms = {each.name: hidden(getattr(ticket, each.name)) for each in fields(ticket)}
    terms = {key: value for key, value in terms.items() if value and key != "listing"}
    return Ask(
        "order",
        " ".join([words, *_further_words(ticket)]),
        {"name": name, **ticket.listing.terms(), **terms},
        ("AB", "D") if ticket.listing.legs else ("D",),
        [*_order_wants(ticket), expect.field(Tag.ImprovePhaseID, revealed(ticket.auction))],
    )


def replacement(order: Placed, changed: Ticket, words: str, terms: Mapping[str, object]) -> Ask:
    return Ask(
        "replace",
        f"Replace order {order.name}, {words}.",
        {"name": order.name, **terms},
        ("AC", "G") if changed.listing.legs else ("G",),
        [*_naming(order), *_order_wants(changed)],
    )


def cancellation(order: Placed) -> Ask:
    side = expect.field(Tag.Side, SIDE_CODES[order.ticket.side])
    wanted = [*_naming(order), *expect.instrument(order.ticket.listing), side]
    return Ask("cancel", f"Cancel order {order.name}.", {"name": order.name}, ("F",), wanted)


def _naming(order: Placed) -> list[Want]:
    return [
        expect.field(Tag.OrigClOrdID, order.client_id),
        expect.field(Tag.OrderID, order.order_id, None),
    ]


def _further_words(ticket: Ticket) -> list[str]:
    sentences = [
        isinstance(ticket.quantity, Figure) and f"Its size is {ticket.quantity}.",
        isinstance(ticket.price, Figure) and f"Its price is {ticket.price}.",
        ticket.expires and f"It lasts until {ticket.expires}.",
        ticket.handling and _HANDLINGS[ticket.handling][0],
        ticket.closing and "It closes a position.",
        ticket.auction and f"It is an Improvement Order, for {ticket.auction}.",
        ticket.clearing_account and f"Its account is {ticket.clearing_account}.",
        ticket.clearing_firm and f"It clears at firm {ticket.clearing_firm}.",
    ]
    return [each for each in sentences if each]


def _order_wants(ticket: Ticket) -> list[Want]:
    wanted = [
        *expect.instrument(ticket.listing),
        expect.field(Tag.Side, SIDE_CODES[ticket.side]),
        expect.field(Tag.OrderQty, revealed(ticket.quantity)),
        expect.field(Tag.OrdType, _TYPES[ticket.type][1]),
        expect.field(Tag.Price, revealed(ticket.price)),
        expect.field(Tag.TimeInForce, *_DURATIONS[ticket.duration][1]),
        expect.field(Tag.ExpireDate, ticket.expires and f"{ticket.expires:%Y%m%d}"),
        expect.field(Tag.Rule80A, ticket.account),
        expect.field(Tag.ExecInst, "f" if ticket.handling is Handling.ISO else None),
    ]
    if ticket.handling:
        wanted.append(expect.field(Tag.CombinedOrdType, *_HANDLINGS[ticket.handling][1]))
    if_asked = {
        Tag.OpenClose: ticket.closing and "C",
        Tag.Account: ticket.clearing_account,
        Tag.ClearingFirm: ticket.clearing_firm,
    }
    return wanted + [expect.field(tag, value) for tag, value in if_asked.items() if value]

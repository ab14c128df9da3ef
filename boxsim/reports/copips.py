"""Summarises each COPIP as it ends, in the terms that the reports ask about."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from enum import Enum, auto
from typing import NamedTuple

from boxsim.history.timelines import auction_story
from boxsim.model.events import Basis, Ending
from boxsim.model.terms import Account, Role
from boxsim.reports.firms import Firms
from boxsim.schema.views import Auction, Event, Order, Party, Trade


class Contra(Enum):
    """Who traded with the agency order. An Unrelated Order is also one of the other three."""

    INITIATOR = auto()
    OTHER_PARTICIPANT = auto()
    PUBLIC_CUSTOMER = auto()
    UNRELATED_ORDER = auto()


class Fill(NamedTuple):
    quantity: int
    improvement: Decimal | None
    """How much better than the cNBBO at the start, for the agency order."""


class UnrelatedOrder(NamedTuple):
    """An Unrelated Order that ended a COPIP, or executed against its agency order at once."""

    firm: str
    is_initiators: bool
    """Its firm is the initiator's, or an affiliate."""
    took_part: bool
    """Its firm or an affiliate traded with the agency order, through some other order."""
    responded: bool


class Copip(NamedTuple):
    started: datetime
    symbol: str
    firm: str
    by_ofp: bool
    quantity: int
    bid: Decimal | None
    ask: Decimal | None
    ending: Ending | None
    fills: tuple[Fill, ...]
    contras: frozenset[Contra]
    initiators_quantity: int
    other_firms: int
    terminator: UnrelatedOrder | None
    executors: tuple[UnrelatedOrder, ...]

    @property
    def spread(self) -> Decimal | None:
        return None if self.bid is None or self.ask is None else self.ask - self.bid


def sum_up(events: list[Event], orders: Mapping[int, Order], firms: Firms) -> Copip:
    story = auction_story(events)
    auction, trades = story.auction, story.trades
    initiator = firms.of(auction.initiator)
    contras = [party for trade in trades for party in _contras(auction, trade)]
    responders = {
        firms.of(each.order.participant)
        for each in story.timeline
        if each.order and each.kind == "response"
    }

    def unrelated(order_id: int) -> UnrelatedOrder:
        firm = firms.of(orders[order_id].participant)
        others = {firms.of(party.participant) for party in contras if party.order != order_id}
        return UnrelatedOrder(
            firm,
            firms.are_related(firm, initiator),
            any(firms.are_related(firm, each) for each in others),
            any(firms.are_related(firm, each) for each in responders),
        )

    kinds = {_kind(party, firms.of(party.participant) == initiator) for party in contras}
    if any(orders[party.order].role not in (Role.PRIMARY, Role.IMPROVEMENT) for party in contras):
        kinds.add(Contra.UNRELATED_ORDER)
    at_once = (_latest_order(auction, trade, orders) for trade in trades if _is_immediate(trade))
    return Copip(
        auction.started,
        auction.symbol,
        initiator,
        orders[auction.primary_order].account is not Account.MARKET_MAKER,
        auction.quantity,
        auction.national_bid,
        auction.national_ask,
        auction.ending,
        tuple(Fill(trade.quantity, _improvement(auction, trade.price)) for trade in trades),
        frozenset(kinds),
        orders[auction.primary_order].filled,
        len((responders | {firms.of(party.participant) for party in contras}) - {initiator}),
        unrelated(auction.ended_by) if auction.ended_by else None,
        tuple(map(unrelated, dict.fromkeys(at_once))),
    )


def _contras(auction: Auction, trade: Trade) -> list[Party]:
    return [party for party in trade.parties() if party.order != auction.agency_order]


def _kind(party: Party, is_initiators: bool) -> Contra:
    if party.account is Account.PUBLIC_CUSTOMER:
        return Contra.PUBLIC_CUSTOMER
    return Contra.INITIATOR if is_initiators else Contra.OTHER_PARTICIPANT


def _is_immediate(trade: Trade) -> bool:
    return trade.allocation is not None and trade.allocation.rule == Basis.IMMEDIATE


def _latest_order(auction: Auction, trade: Trade, orders: Mapping[int, Order]) -> int:
    """Book interest is put down to the leg order that completed it."""
    return max((orders[each.order].since, each.order) for each in _contras(auction, trade))[1]


def _improvement(auction: Auction, price: Decimal) -> Decimal | None:
    if auction.side == "buy":  # The agency order sells.
        return None if auction.national_bid is None else price - auction.national_bid
    return None if auction.national_ask is None else auction.national_ask - price

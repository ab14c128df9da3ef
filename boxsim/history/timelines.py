"""Each auction's timeline: its start, responses, trades and end, in order and in words."""

from collections import deque
from datetime import timedelta
from decimal import Decimal

from boxsim.model.events import Ending
from boxsim.model.terms import Role
from boxsim.schema.views import Auction, AuctionStory, Event, Moment, Order

KEPT_TIMELINES = 1_000

_ENDINGS = {
    Ending.TIME: "Time is up",
    Ending.UNRELATED_ORDER: "An Unrelated Order on the agency order's side ends it early",
    Ending.FILLED: "Unrelated Orders have filled the agency order",
    Ending.TRADING_STOPPED: "Trading stops, which ends it early",
    Ending.RESTART: "The host was stopped, and ends it on starting again",
}


class Timelines:
    """An observer of the projection."""

    def __init__(self) -> None:
        self.events: dict[int, list[Event]] = {}
        """By the auction's ID, from its start."""
        self._running: dict[str, list[Event]] = {}
        self._ended: deque[int] = deque()

    def observe(self, event: Event) -> None:
        if event.auction and event.type == "auction-started":
            self.events[event.auction.id] = self._running[event.auction.symbol] = []
        if self._running and event.type != "book":
            legs = event.trade.legs if event.trade else ()
            symbols = {event.symbol or "", *(leg.series for leg in legs)}
            for symbol in symbols & self._running.keys():
                self._running[symbol].append(event)
        if event.auction and event.type == "auction-ended":
            del self._running[event.auction.symbol]
            self._ended.append(event.auction.id)
            if len(self._ended) > KEPT_TIMELINES:
                del self.events[self._ended.popleft()]


def auction_story(events: list[Event]) -> AuctionStory:
    *_, auction = (event.auction for event in events if event.auction)
    moments = (_moment(auction, event) for event in events)
    trades = (event.trade for event in events if _fills_agency_order(auction, event))
    return AuctionStory(auction, tuple(filter(None, moments)), tuple(filter(None, trades)))


def _fills_agency_order(auction: Auction, event: Event) -> bool:
    parties = event.trade.parties() if event.trade and event.type == "trade" else ()
    return any(party.order == auction.agency_order for party in parties)


def _moment(auction: Auction, event: Event) -> Moment | None:
    ms = Decimal((event.time - auction.started) // timedelta(microseconds=1)).scaleb(-3)
    if event.type == "auction-started":
        terms = f"{auction.side} {auction.quantity} at {auction.start_price}"
        return Moment(ms, "start", f"{auction.initiator} guarantees to {terms}")
    if event.type == "auction-ended" and auction.ending:
        return Moment(ms, "end", _ENDINGS[auction.ending])
    if event.trade and event.trade.allocation and _fills_agency_order(auction, event):
        return Moment(ms, "trade", event.trade.allocation.text)
    return _order_moment(ms, event, event.order) if event.order else None


def _order_moment(ms: Decimal, event: Event, order: Order) -> Moment | None:
    price = "market" if order.price is None else order.price
    who, terms = order.participant, f"{order.side} {order.quantity} at {price}"
    if order.auction is None:
        is_new = event.type in ("order-accepted", "order-replaced")
        return (
            Moment(ms, "unrelated", f"{who} enters an order to {terms}", order) if is_new else None
        )
    if event.type == "order-accepted":
        return Moment(ms, "response", f"{who} responds to {terms}", order)
    if event.type == "order-replaced":
        what = "the primary" if order.role is Role.PRIMARY else "its response"
        return Moment(ms, "change", f"{who} changes {what} to {terms}", order)
    if event.type == "order-cancelled" and order.reason != "auction-ended":
        return Moment(ms, "cancel", f"{who}'s order to {terms}: {order.text}", order)
    return None

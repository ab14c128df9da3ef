"""Gathers all that stands against an auction's agency order at its end (Rule 7245(f)(3))."""

from collections.abc import Iterator

from boxsim.engine.allocation import Competitor, Source
from boxsim.engine.auction import Auction
from boxsim.engine.bands import Band
from boxsim.engine.book_interest import Interest, interest_levels
from boxsim.engine.markets import SeriesMarket
from boxsim.engine.orders import LeggingOrder, Order
from boxsim.model.terms import AuctionKind, Role

Contra = Order | Interest | LeggingOrder


def competitors(auction: Auction, printable: Band) -> dict[Competitor, Contra]:
    """An order beyond the prices that can print competes at the nearest of them that it reaches."""
    market, side = auction.market, auction.side
    field: dict[Competitor, Contra] = {}
    for interest in interest_levels(market, side, auction.excludes):
        if not auction.meets_start(interest.price_cents):
            break
        # Only an order that must fill may pass over leg orders that are too small for a unit.
        may_pass = auction.kind is AuctionKind.PIP or interest.is_within(auction.box_bands)
        if may_pass and interest.is_within(auction.away_bands):
            field[Competitor(Source.BOOK_INTEREST, interest.price_cents, interest.quantity)] = (
                interest
            )

    for contra, asked_cents in _orders(auction):
        price_cents = printable.clamp(asked_cents)
        if side * (price_cents - asked_cents) > 0 or not auction.meets_start(price_cents):
            continue
        order = contra.order if isinstance(contra, LeggingOrder) else contra
        if auction.excludes(order):
            continue
        if isinstance(contra, LeggingOrder):
            source = Source.LEGGING_ORDER
        elif auction.is_before_broadcast(order):
            source = Source.BEFORE_BROADCAST
        else:
            source = Source.DURING_AUCTION
        responds = order.role is Role.IMPROVEMENT
        field[
            Competitor(source, price_cents, contra.leaves, order.priority, order.account, responds)
        ] = contra
    return field


def standing_orders(auction: Auction) -> Iterator[tuple[Order | LeggingOrder, int]]:
    """Give the responses, and the exposed, resting and Legging Orders, with their own prices."""
    market, side = auction.market, auction.side
    for order in auction.improvements:
        yield order, order.limit_cents
    for book in (market.books[side], market.exposed.get(side, ())):
        for level in book:
            if not auction.meets_start(level.totals.price_cents):
                break
            for order in level.orders:
                yield order, level.totals.price_cents
    if isinstance(market, SeriesMarket):
        yield from market.legging_on(side)


def _orders(auction: Auction) -> Iterator[tuple[Order | LeggingOrder, int]]:
    prices_cents = dict(standing_orders(auction))
    for order, part in auction.customer_pip_orders.items():
        if part.price_cents is not None:
            prices_cents[order] = part.price_cents
    return iter(prices_cents.items())

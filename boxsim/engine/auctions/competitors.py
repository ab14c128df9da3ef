"""Gathers the orders that compete for the agency order at an auction's end (Rule 7245(f)(3))."""

from boxsim.engine.auctions.allocation import Competitor, Source
from boxsim.engine.auctions.auction import Auction
from boxsim.engine.books.bands import Band
from boxsim.engine.books.markets import SeriesMarket
from boxsim.engine.books.order import LeggingOrder, Order
from boxsim.engine.strategies.book_interest import Interest, interest_levels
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
            rival = Competitor(Source.BOOK_INTEREST, interest.price_cents, interest.quantity)
            field[rival] = interest

    standing = standing_orders(auction)
    for customer, part in auction.customer_pip_orders.items():
        if part.price_cents is not None:
            standing[customer] = part.price_cents
    for contra, asked_cents in standing.items():
        price_cents = printable.clamp(asked_cents)
        if side * (price_cents - asked_cents) > 0 or not auction.meets_start(price_cents):
            continue
        if isinstance(contra, LeggingOrder):
            order, source = contra.order, Source.LEGGING_ORDER
        elif auction.is_before_broadcast(contra):
            order, source = contra, Source.BEFORE_BROADCAST
        else:
            order, source = contra, Source.DURING_AUCTION
        responds = order.role is Role.IMPROVEMENT
        rival = Competitor(
            source, price_cents, contra.leaves, order.priority, order.account, responds
        )
        field[rival] = contra
    return field


def standing_orders(auction: Auction) -> dict[Order | LeggingOrder, int]:
    """Price the responses, and the exposed, resting and Legging Orders that may take part."""
    market, side = auction.market, auction.side
    prices_cents: dict[Order | LeggingOrder, int] = {
        order: order.limit_cents for order in auction.improvements
    }
    for book in filter(None, (market.book(side), market.exposed.get(side))):
        for level in book.levels():
            if not auction.meets_start(level.price_cents):
                break
            for order in level.orders():
                if not auction.excludes(order):
                    prices_cents[order] = level.price_cents
    if isinstance(market, SeriesMarket):
        for legging, price_cents in market.legging_on(side):
            if not auction.excludes(legging.order):
                prices_cents[legging] = price_cents
    return prices_cents

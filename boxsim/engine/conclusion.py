"""Executes the agency order at an auction's end: gather the interest, allocate, print.

The agency order always fills in full, though its markets may have moved since the start. Each
trade therefore prints inside the first of these that can make its price, and says which:

1. every leg's BBO and NBBO;
2. the same, disregarding away quotes that have moved;
3. also disregarding BOX interest that is excluded, or too small for a unit;
4. also disregarding any other BOX interest that came since, and that formed no strategy with
   which the agency order could trade.

Within that, its legs leave their present markets by no more than the price needs.
"""

from collections.abc import Iterator

from boxsim.engine.allocation import Award, Competitor, Primary, Source, allocate
from boxsim.engine.auction import Auction
from boxsim.engine.bands import Band
from boxsim.engine.book_interest import Interest, interest_levels, unit_levels
from boxsim.engine.ledger import Ledger
from boxsim.engine.leg_prices import net_band, stretch_bands
from boxsim.engine.orders import Order
from boxsim.model.events import Allocation, Disregarded
from boxsim.model.terms import Side


def execute_agency_order(ledger: Ledger, auction: Auction, base_is_balance: bool) -> None:
    auction.remember_markets()
    field = dict(_competitors(auction))
    order = auction.primary
    primary = Primary(
        side=auction.side,
        account=order.account,
        original_quantity=order.quantity,
        start_price_cents=auction.start_price_cents,
        price_cents=order.limit_cents,
        priority=order.priority,
        auto_match=auction.auto_match,
        auto_match_limit_cents=auction.auto_match_limit_cents,
        surrender_quantity=auction.surrender_quantity,
        base_is_balance=base_is_balance,
    )
    for award in allocate(primary, auction.agency.leaves, field):
        _execute(ledger, auction, award, field[award.competitor] if award.competitor else order)


def _competitors(auction: Auction) -> Iterator[tuple[Competitor, Order | Interest]]:
    """Rule 7245(f)(3): book interest, resting orders and Improvement Orders."""
    market, side = auction.market, auction.side
    for interest in interest_levels(market, side, auction.excludes):
        if not auction.meets_start(interest.price_cents):
            break
        if interest.is_within(auction.away_bands):
            yield (
                Competitor(Source.BOOK_INTEREST, interest.price_cents, interest.quantity),
                interest,
            )

    orders = list(auction.improvements)
    for level in market.books[side]:
        if not auction.meets_start(level.totals.price_cents):
            break
        orders += (order for order in level.orders if not auction.excludes(order))
    orders += (
        order
        for order in market.exposed_on(side)
        if auction.meets_start(order.standing_cents) and not auction.excludes(order)
    )
    # A Complex Order may rest beyond the cNBBO. It competes at the best price that can print.
    printable = net_band(market.ratios, _widest_bands(auction))
    for order in orders:
        before = auction.is_before_broadcast(order)
        source = Source.BEFORE_BROADCAST if before else Source.DURING_AUCTION
        price_cents = printable.clamp(order.standing_cents)
        yield Competitor(source, price_cents, order.leaves, order.priority, order.account), order


def _execute(ledger: Ledger, auction: Auction, award: Award, contra: Order | Interest) -> None:
    market = auction.market
    for bands, disregarded in _bands_in_turn(auction):
        allocation = Allocation(auction.number, award.basis, award.explanation, disregarded)
        if isinstance(contra, Interest):
            if contra.is_within(bands):
                return ledger.trade_book_interest(
                    auction.agency, contra, award.quantity, auction.excludes, allocation
                )
        elif all(band.low_cents <= band.high_cents for band in bands) and net_band(
            market.ratios, bands
        ).holds(award.price_cents):
            if disregarded:
                bands = stretch_bands(market.ratios, market.leg_bands(), bands, award.price_cents)
            return ledger.trade(
                auction.agency, contra, award.price_cents, award.quantity, bands, allocation
            )
    raise AssertionError("the widest bands hold every price that an auction accepts")


def _bands_in_turn(auction: Auction) -> Iterator[tuple[list[Band], Disregarded | None]]:
    market = auction.market
    yield market.leg_bands(), None
    box_bands = [leg.box_band() for leg in market.legs]
    yield list(map(Band.narrowed, box_bands, auction.away_bands)), Disregarded.MOVED_AWAY_QUOTES
    untradeable = Disregarded.UNTRADEABLE_BOX_INTEREST
    yield list(map(Band.narrowed, _tradeable_bands(auction), auction.away_bands)), untradeable
    yield _widest_bands(auction), untradeable


def _tradeable_bands(auction: Auction) -> Iterator[Band]:
    for leg, ratio in zip(auction.market.legs, auction.market.ratios, strict=True):
        bid_cents, ask_cents = (
            next(unit_levels(leg.books[side], ratio, auction.excludes), (None, 0))[0]
            for side in (Side.BUY, Side.SELL)
        )
        yield Band.between(bid_cents, ask_cents)


def _widest_bands(auction: Auction) -> list[Band]:
    box_bands = map(Band.widened, auction.box_bands, _tradeable_bands(auction))
    return list(map(Band.narrowed, box_bands, auction.away_bands))

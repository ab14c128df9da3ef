"""Allocates the agency order of a Facilitation or Solicitation (Rule 7270), as a pure function.

In both kinds, better prices take the whole order if they can. Otherwise the auction's own price
must be one that can print.
"""

from collections.abc import Iterable

from boxsim.engine.auctions.allocation import AgencyBalance, Award, Competitor, Primary, Source
from boxsim.engine.books.bands import Band
from boxsim.model.events import Basis
from boxsim.model.terms import ASSURED_PERCENT, Account, AuctionKind


def allocate_block(
    kind: AuctionKind, primary: Primary, competitors: Iterable[Competitor], printable: Band
) -> list[Award] | str:
    """Share out the whole order, or say why it is cancelled."""
    basis = Basis.FACILITATION if kind is AuctionKind.FACILITATION else Basis.SOLICITATION
    line = sorted(
        competitors,
        key=lambda each: (
            -primary.side * each.price_cents,
            each.source is Source.LEGGING_ORDER,
            each.priority,  # Book interest has none, and so is first.
        ),
    )
    better = [each for each in line if each.price_cents != primary.price_cents]
    agency = AgencyBalance(primary.original_quantity)
    if _size(better) >= agency.balance:
        for competitor in better:
            agency.fill(competitor, basis, "better prices cover the whole order")
    elif not printable.holds(primary.price_cents):
        return f"the price is outside the NBBO (Rule {basis})"
    elif kind is AuctionKind.FACILITATION:
        _facilitate(agency, primary, better, line[len(better) :])
    elif not _solicit(agency, primary, better, line[len(better) :]):
        return f"the book has priority, and cannot fill it all (Rule {basis})"
    return agency.awards


def _facilitate(
    agency: AgencyBalance, primary: Primary, better: list[Competitor], level: list[Competitor]
) -> None:
    basis, price_cents = Basis.FACILITATION, primary.price_cents
    # All of these fill. Book interest does so first, so that no leg prints through it.
    for each in sorted(better, key=lambda each: each.source is not Source.BOOK_INTEREST):
        at_cents = price_cents if _is_customer(each) else each.price_cents
        agency.give(each, at_cents, each.quantity, basis, "a better price")
    for each in filter(_has_priority, level):
        agency.fill(each, basis, "has priority at the price")
    if others := [each for each in level if not _has_priority(each)]:
        size = primary.original_quantity
        assured = size * ASSURED_PERCENT // 100
        agency.give(None, price_cents, assured, basis, f"{ASSURED_PERCENT}% of {size}")
        for each in others:
            agency.fill(each, basis, "price, then time")
    agency.give(None, price_cents, agency.balance, basis, "the facilitator guarantees the rest")


def _solicit(
    agency: AgencyBalance, primary: Primary, better: list[Competitor], level: list[Competitor]
) -> bool:
    basis = Basis.SOLICITATION
    first = [each for each in level if _has_priority(each) and not each.is_response]
    ahead = [each for each in better if not each.is_response] + first
    if _size(ahead) <= primary.surrender_quantity:
        for each in ahead:
            agency.fill(each, basis, "has priority on the book")
        agency.give(None, primary.price_cents, agency.balance, basis, "the solicited order")
        return True
    for each in dict.fromkeys(better + first + level):
        agency.fill(each, basis, "the book has priority, so the solicited order takes no part")
    return not agency.balance


def _is_customer(competitor: Competitor) -> bool:
    is_legging = competitor.source is Source.LEGGING_ORDER
    return competitor.account is Account.PUBLIC_CUSTOMER and not is_legging


def _has_priority(competitor: Competitor) -> bool:
    return _is_customer(competitor) or competitor.source is Source.BOOK_INTEREST


def _size(competitors: list[Competitor]) -> int:
    return sum(each.quantity for each in competitors)

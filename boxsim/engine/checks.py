"""What any order must satisfy. Each check returns its input in the book's terms, or refuses."""

from boxsim.engine.markets import Market, SeriesMarket
from boxsim.model.commands import OrderTerms
from boxsim.model.config import Participant
from boxsim.model.prices import MAX_PRICE_CENTS, dollars
from boxsim.model.reasons import Reason, RefusedError
from boxsim.model.terms import MAX_QUANTITY, Account, OrderType


def book_terms(
    terms: OrderTerms, participant: Participant, market: Market, factor: int, in_auction: bool
) -> OrderTerms:
    check_account(terms.account, participant)
    quantity = book_quantity(terms.quantity, factor)
    price_cents = terms.price_cents
    if terms.order_type is not OrderType.LIMIT:
        if in_auction:
            raise RefusedError(Reason.AUCTION_TERMS, "an Improvement Order must be a limit order")
        if price_cents is not None:
            raise _bad_price(f"a {terms.order_type} order takes no price")
    elif price_cents is None:
        raise _bad_price("a limit order needs a price")
    else:
        price_cents = book_price(price_cents, market, factor)
        # Rules 7150(k), 7245(j): auctions trade in cents, whatever the class.
        if isinstance(market, SeriesMarket) and not in_auction:
            _check_tick(price_cents, market)
    if factor == 1:
        return terms
    return OrderTerms(quantity, price_cents, terms.account, terms.order_type, terms.duration)


def check_account(account: Account, participant: Participant) -> None:
    if account is Account.MARKET_MAKER and not participant.market_maker:
        raise RefusedError(
            Reason.INVALID_ACCOUNT, f"{participant.comp_id} is not configured as a market maker"
        )


def book_quantity(quantity: int, factor: int) -> int:
    most = MAX_QUANTITY // abs(factor)
    if not 0 < quantity <= most:
        raise RefusedError(
            Reason.INVALID_QUANTITY, f"the quantity must be from 1 to {most}, not {quantity}"
        )
    return quantity * abs(factor)


def book_price(price_cents: int, market: Market, factor: int) -> int:
    least_cents = 1 if isinstance(market, SeriesMarket) else -MAX_PRICE_CENTS
    if not least_cents <= price_cents <= MAX_PRICE_CENTS:
        raise _bad_price(
            f"{dollars(price_cents)} is not from {dollars(least_cents)} "
            f"to {dollars(MAX_PRICE_CENTS)}"
        )
    if price_cents % factor:
        raise _bad_price(
            f"{dollars(price_cents)} is off the tick: with ratios reduced it is not whole cents"
        )
    return price_cents // factor


def _check_tick(price_cents: int, market: SeriesMarket) -> None:
    increment_cents = market.ticks.increment_cents(price_cents)
    if price_cents % increment_cents:
        raise _bad_price(
            f"{dollars(price_cents)} is off the {dollars(increment_cents)} tick (Rule 7050)"
        )


def _bad_price(text: str) -> RefusedError:
    return RefusedError(Reason.INVALID_PRICE, text)

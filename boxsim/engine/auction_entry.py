"""The initiator's commands: start a PIP or COPIP, and improve the primary."""

from boxsim.engine import auction_checks, checks
from boxsim.engine.auction import Auction
from boxsim.engine.auctions import Auctions
from boxsim.engine.ledger import Ledger
from boxsim.engine.listings import Listings
from boxsim.engine.orders import Order
from boxsim.model.commands import ImprovePrimary, OrderTerms, StartAuction
from boxsim.model.config import Rules
from boxsim.model.reasons import Reason, RefusedError
from boxsim.model.terms import Role
from boxsim.model.times import MILLISECOND_NS

_AUCTION_NUMBERS = 999_999


class AuctionEntry:
    def __init__(
        self, listings: Listings, ledger: Ledger, auctions: Auctions, rules: Rules
    ) -> None:
        self._listings = listings
        self._ledger = ledger
        self._auctions = auctions
        self._duration_ns = rules.auction_ms * MILLISECOND_NS

    def start_auction(self, command: StartAuction) -> None:
        participant = self._listings.participant(command.participant)
        market, factor = self._listings.find(command.instrument)
        checks.check_trading(market, "an auction")
        self._auctions.check_none_on(market)
        checks.check_account(command.primary_account, participant)
        quantity = checks.book_quantity(command.quantity, factor)
        price_cents = checks.book_price(command.price_cents, market, factor)
        limit_cents = command.auto_match_limit_cents
        number = market.auctions_held % _AUCTION_NUMBERS + 1
        side = command.side.times(factor)
        primary, agency = (
            Order(
                participant,
                client_id,
                market,
                factor,
                side if role is Role.PRIMARY else side.opposite,
                quantity,
                price_cents,
                account,
                role=role,
                auction=number,
            )
            for role, client_id, account in (
                (Role.PRIMARY, command.primary_client_id, command.primary_account),
                (Role.AGENCY, command.agency_client_id, command.agency_account),
            )
        )
        auction = Auction(
            number,
            agency,
            primary,
            command.auto_match,
            None if limit_cents is None else checks.book_price(limit_cents, market, factor),
            command.surrender_quantity * abs(factor),
            self._ledger.now_ns + self._duration_ns,  # Rule 7245(f)(1)
        )
        auction_checks.check_start(auction)
        self._ledger.events += self._listings.list_if_new(market)
        self._auctions.start(auction)

    def improve_primary(self, command: ImprovePrimary) -> None:
        market, factor = self._listings.find(command.instrument)
        auction = self._auctions.numbered(market, command.auction)
        primary = auction.primary
        if primary.participant.comp_id != command.participant:
            raise RefusedError(Reason.AUCTION_TERMS, "only the initiator may improve the primary")
        quantity = checks.book_quantity(command.quantity, factor)
        price_cents = checks.book_price(command.price_cents, market, factor)
        side = command.side.times(factor)
        auction_checks.check_primary_change(auction, side, quantity, price_cents)
        auction.remember_markets()
        terms = OrderTerms(quantity, price_cents, primary.account)
        self._ledger.renew(primary, command.client_id, terms)

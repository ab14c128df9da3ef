"""Handles the initiator's commands: start an auction, and improve its Primary Improvement Order."""

from boxsim.config.sections import Rules
from boxsim.engine.auctions import checks as auction_checks
from boxsim.engine.auctions.auction import Auction
from boxsim.engine.auctions.lifecycle import Auctions
from boxsim.engine.books.listings import Listings
from boxsim.engine.books.order import Order
from boxsim.engine.ledger import Ledger
from boxsim.engine.orders import checks
from boxsim.engine.orders.directed import DirectedOrders
from boxsim.model.commands import AgencyOrder, ImprovePrimary, OrderTerms, StartAuction
from boxsim.model.reasons import Reason, RefusedError
from boxsim.model.terms import AuctionKind, Role

_AUCTION_NUMBERS = 999_999


class AuctionEntry:
    def __init__(
        self,
        listings: Listings,
        ledger: Ledger,
        auctions: Auctions,
        directed: DirectedOrders,
        rules: Rules,
    ) -> None:
        self._listings = listings
        self._ledger = ledger
        self._auctions = auctions
        self._directed = directed
        self._rules = rules

    def start_auction(self, command: StartAuction) -> None:
        participant = self._listings.participants.trading(command.participant)
        market, factor = self._listings.find(command.instrument)
        checks.check_trading(market, "an auction")
        self._auctions.check_none_on(market)
        checks.check_account(command.primary_account, participant)
        number = market.auctions_held % _AUCTION_NUMBERS + 1
        side = command.side.times(factor)
        quantity = checks.book_quantity(command.quantity, market, factor)
        price_cents = checks.book_price(command.price_cents, market, factor)
        terms = OrderTerms(quantity, price_cents, command.primary_account)
        client_id = command.primary_client_id
        primary = Order(participant, client_id, market, factor, side, terms, Role.PRIMARY, number)
        if isinstance(new := command.agency, AgencyOrder):
            terms = OrderTerms(quantity, price_cents, new.account)
            agency = Order(participant, new.client_id, market, factor, side.opposite, terms)
        else:
            agency = self._directed.for_pip(new, primary, command.kind)
        limit_cents, is_pip = command.auto_match_limit_cents, command.kind is AuctionKind.PIP
        auction = Auction(
            command.kind,
            number,
            agency,
            primary,
            command.auto_match,
            None if limit_cents is None else checks.book_price(limit_cents, market, factor),
            command.surrender_quantity * abs(factor),
            self._rules.auction_ms if is_pip else self._rules.block_auction_ms,
        )
        auction_checks.check_start(auction)
        self._ledger.check_room(2)
        self._ledger.list_strategy(market, self._listings.list_if_new(market))
        self._ledger.take_off(agency)
        agency.role, agency.auction = Role.AGENCY, number
        self._auctions.start(auction)

    def improve_primary(self, command: ImprovePrimary) -> None:
        participant = self._listings.participants.trading(command.participant)
        market, factor = self._listings.find(command.instrument)
        auction = self._auctions.numbered(market, command.auction)
        primary = auction.primary
        if primary.participant is not participant:
            raise RefusedError(Reason.AUCTION_TERMS, "only the initiator may improve the primary")
        quantity = checks.book_quantity(command.quantity, market, factor)
        price_cents = checks.book_price(command.price_cents, market, factor)
        side = command.side.times(factor)
        auction_checks.check_primary_change(auction, side, quantity, price_cents)
        auction.remember_markets()
        terms = OrderTerms(quantity, price_cents, primary.account)
        self._ledger.renew(primary, command.client_id, terms)

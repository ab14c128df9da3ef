"""The bot that responds to auctions in the bots' universe, a third of the way through each.

Its five ways of responding are shuffled, for the clients' auctions apart from the bots'. So a
client that runs five auctions meets all five, as far as the market leaves room for them.
"""

from collections import defaultdict
from enum import Enum, auto
from functools import partial

from boxsim.bots.trader import Trader, auction_limit_cents
from boxsim.model.commands import OrderTerms, Step
from boxsim.model.events import AuctionStarted
from boxsim.model.terms import Account, AuctionKind, Duration
from boxsim.model.times import MILLISECOND_NS

_MOST_BETTER_CENTS = 3


class _Way(Enum):
    SILENCE = auto()
    MATCH = auto()
    BETTER = auto()
    CUSTOMER = auto()
    EARLY_END = auto()


class Responder(Trader):
    COMP_ID = "BOT-RESPONDER"
    IS_MARKET_MAKER = True

    def start(self) -> None:
        self._decks: dict[bool, list[_Way]] = defaultdict(list)
        """By whether a bot began the auction."""

    def on_step(self, step: Step) -> None:
        for event in step.events:
            if isinstance(event, AuctionStarted) and self.universe.covers(event.symbol):
                delay_ns = event.duration_ms * MILLISECOND_NS // 3
                self.timers.after(delay_ns, partial(self._meet, event))

    def _meet(self, started: AuctionStarted) -> None:
        if self.universe.auctions.get(started.symbol) != started.auction:
            return
        match self._deal(started):
            case _Way.MATCH:
                self._respond(started, Account.MARKET_MAKER, 0)
            case _Way.BETTER:
                better_cents = self.random.randint(1, _MOST_BETTER_CENTS)
                self._respond(started, Account.MARKET_MAKER, better_cents)
            case _Way.CUSTOMER:
                self._respond(started, Account.PUBLIC_CUSTOMER, 0)
            case _Way.EARLY_END if started.kind is AuctionKind.PIP:  # No order ends a block's.
                self._end_early(started)

    def _deal(self, started: AuctionStarted) -> _Way:
        deck = self._decks[started.primary.participant in self.bots]
        if not deck:
            deck += self.random.sample(list(_Way), len(_Way))
        return deck.pop()

    def _respond(self, started: AuctionStarted, account: Account, better_cents: int) -> None:
        symbol, side, start_cents = started.symbol, started.primary.side, started.start_price_cents
        market = self.queries.market(symbol)
        limit_cents = auction_limit_cents(market, side, symbol in self.universe.series)
        if (room_cents := side * (limit_cents - start_cents)) >= 0:
            price_cents = start_cents + side * min(better_cents, room_cents)
            terms = OrderTerms(self.all_or_half(started.agency.quantity), price_cents, account)
            self.order(symbol, side, terms, started.auction)

    def _end_early(self, started: AuctionStarted) -> None:
        """Rules 7150(i), 7245(h): send an order on the agency's side that reaches the primary."""
        side, price_cents = started.agency.side, started.start_price_cents
        if listed := self.universe.series.get(started.symbol):
            price_cents = listed.ticks.rounded(price_cents, side)
            lowest_cents, highest_cents = listed.ticks.span_cents()
            if not lowest_cents <= price_cents <= highest_cents:
                return
        terms = OrderTerms(1, price_cents, Account.PUBLIC_CUSTOMER, duration=Duration.FILL_AND_KILL)
        self.order(started.symbol, side, terms)

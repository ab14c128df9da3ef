"""Drives the engine through the sequencer, in a trader's words.

Orders go by the names that the test gives them. A mirrored desk sells where the test buys, and
reflects every leg price about half of `mirror_cents`, on the way in and on the way out. So one test
body checks both sides of the market.
"""

from datetime import date

from msgspec.structs import replace

from boxsim.core.clock import ManualClock
from boxsim.core.sequencer import Sequencer
from boxsim.history.tape import Tape
from boxsim.journal.storage import Storage
from boxsim.model import commands, events
from boxsim.model.instruments import Leg
from boxsim.model.prices import UNPRICED_CENTS
from boxsim.model.terms import (
    Account,
    AuctionKind,
    Duration,
    Handling,
    OrderType,
    Phase,
    QuoteCondition,
    Side,
)
from tests.support.market import A, B, cents, config

BUY, SELL = Side.BUY, Side.SELL
A_PLUS_B = (Leg(A, 1), Leg(B, 1))
TODAY = date(2030, 1, 2)


class Desk:
    mirror_cents = 600

    def __init__(self, mirrored=False, sections=None, **rules):
        self.mirrored = mirrored
        self.config = config(rules=rules, **sections or {})
        self.sequencer = Sequencer(self.config, ManualClock(TODAY))
        self.events = []
        self._orders = {}  # name: (firm, instrument, terms)
        self._names = {}
        self._symbols = {}
        self._legs = {}
        self._books, self._derived = {}, {}
        self._tape = Tape(Storage())
        for listener in (self, self._tape, *self.listeners()):
            self.sequencer.add_listener(listener)
        self.sequencer.meet_deadlines()
        self.events.clear()

    def listeners(self):
        return []

    # What traders do. Each returns the refusal, if there is one.

    def order(
        self, name, side, quantity, instrument, price=None, *,
        firm="MM1", account=None, kind=None, duration="day", auction=None,
        expires=None, handling="do-not-route", pip=None, to=None,
    ):  # fmt: skip
        terms = commands.OrderTerms(
            quantity,
            self._price(cents(price), instrument),
            _account(account, firm),
            OrderType(kind or ("limit" if price else "market")),
            Duration(duration),
            expires,
            Handling(handling),
            self._price(cents(pip), instrument),
        )
        command = commands.NewOrder(firm, name, instrument, self._side(side), terms, auction, to)
        refusal = self.submit(command)
        self._orders[name] = (firm, instrument, terms)
        return refusal

    def buy(self, name, *args, **options):
        return self.order(name, BUY, *args, **options)

    def sell(self, name, *args, **options):
        return self.order(name, SELL, *args, **options)

    def replace(self, name, quantity, price, firm=None, account=None, duration=None):
        owner, instrument, old = self._orders[name]
        price_cents = self._price(cents(price), instrument)
        terms = replace(
            old,
            quantity=quantity,
            price_cents=price_cents,
            account=Account(account or old.account),
            order_type=OrderType.LIMIT if price else old.order_type,
            duration=Duration(duration or old.duration),
        )
        return self.submit(commands.ReplaceOrder(firm or owner, name, self.order_id(name), terms))

    def cancel(self, name, firm=None):
        return self.submit(commands.CancelOrder(firm or self._orders[name][0], self.order_id(name)))

    def away(
        self, series, bid=None, ask=None, exchange="C", size=10, available=None, condition="firm"
    ):
        sides = [
            commands.AwaySide(self._price(cents(price), series), size, available) if price else None
            for price in (bid, ask)
        ]
        if self.mirrored:
            sides.reverse()
        return self.submit(
            commands.SetAwayQuote(series, exchange, *sides, QuoteCondition(condition))
        )

    def quote(self, name, series, bid=None, ask=None, firm="MM1"):
        """Each side is (size, price). Its order goes by the name with " bid" or " offer"."""
        sides = [
            side and commands.QuoteSide(self._price(cents(side[1]), series), side[0])
            for side in (bid, ask)
        ]
        if self.mirrored:
            sides.reverse()
        return self.submit(commands.SetQuotes(firm, name, (commands.Quote(series, *sides),)))

    def request_quote(self, series, quantity=0):
        return self.submit(commands.RequestQuote("FIRM1", series, quantity))

    def cross(self, quantity, instrument, price, accounts="CC"):
        price_cents = self._price(cents(price), instrument)
        return self.submit(
            commands.CrossOrders(
                "FIRM1", instrument, self._side(BUY), quantity, price_cents,
                ("buyer", "seller"), tuple(map(Account, accounts)),
            )
        )  # fmt: skip

    def auction(
        self, quantity, instrument, price, *,
        firm="FIRM1", account=None, agency="C", auto_match=False, limit=None, surrender=0,
        kind="pip", directed=None,
    ):  # fmt: skip
        """Start an auction in which "agency" sells and "primary" buys."""
        agency_order = commands.AgencyOrder("agency", Account(agency))
        command = commands.StartAuction(
            firm, instrument, self._side(BUY), quantity, self._price(cents(price), instrument),
            "primary", _account(account, firm),
            self.order_id(directed) if directed else agency_order,
            auto_match or limit is not None, self._price(cents(limit), instrument), surrender,
            AuctionKind(kind),
        )  # fmt: skip
        refusal = self.submit(command)
        if not refusal:
            self._auction = command
            self._number = self.of_type(events.AuctionStarted)[-1].auction
            terms = commands.OrderTerms(quantity, None, command.primary_account)
            self._orders["primary"] = self._orders["agency"] = (firm, instrument, terms)
        return refusal

    def improve(self, name, quantity, price, firm="MM2", **options):
        options.setdefault("auction", self._number)
        return self.buy(name, quantity, self._auction.instrument, price, firm=firm, **options)

    def improve_primary(self, price, quantity=None, firm=None):
        start = self._auction
        return self.submit(
            commands.ImprovePrimary(
                firm or start.participant,
                "primary",
                start.instrument,
                self._number,
                start.side,
                quantity or start.quantity,
                self._price(cents(price), start.instrument),
            )
        )

    def wait(self, ms=100):
        self.sequencer.advance(ms * 1_000_000)

    # What the operator does.

    def phase(self, phase, root="XYZ", text=""):
        return self.submit(commands.SetPhase(Phase(phase), root, text))

    def roll(self, day=None):
        return self.submit(commands.RollDay(day))

    def bust(self, trade_id):
        self.sequencer.submit_fresh(lambda: self._tape.bust(trade_id))

    # What they see.

    def of_type(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    def trades(self):
        """Return (taker, maker, quantity, price) for each trade. Book interest is "book"."""
        return [
            (
                self._names[trade.taker.order_id],
                self._names[trade.maker.order_id] if trade.maker else "book",
                trade.quantity,
                self._shown(trade.price_cents, trade.symbol),
            )
            for trade in self.of_type(events.Traded)
        ]

    def allocation(self):
        """Return (with whom, quantity, price) for each of the agency order's trades."""
        return [trade[1:] for trade in self.trades() if trade[0] == "agency"]

    def leg_trades(self):
        """Return (series, resting order, quantity, price) for each leg of each strategy trade."""
        return [
            (
                leg.series,
                leg.resting and self._names[leg.resting.order_id],
                leg.quantity,
                self._shown(leg.price_cents, leg.series),
            )
            for trade in self.of_type(events.Traded)
            for leg in trade.legs
        ]

    def cancellations(self):
        cancelled = self.of_type(events.OrderCancelled)
        return [(self._names[each.order.order_id], each.reason.value) for each in cancelled]

    def story(self, name):
        """Return all that has happened to an order since it was accepted."""
        order_id, story = self.order_id(name), []
        symbol = self._symbols[order_id]
        for event in self.events:
            match event:
                case events.Traded() if event.taker.order_id == order_id or (
                    event.maker and event.maker.order_id == order_id
                ):
                    story.append(("traded", event.quantity, self._shown(event.price_cents, symbol)))
                case events.Traded():
                    story += [
                        ("traded", leg.quantity, self._shown(leg.price_cents, symbol))
                        for leg in event.legs
                        if leg.resting and leg.resting.order_id == order_id
                    ]
                case events.OrderDirected() if event.order.order_id == order_id:
                    story.append(("directed", event.firm))
                case events.OrderExposed() if event.order.order_id == order_id:
                    story.append(
                        ("exposed", event.quantity, self._shown(event.price_cents, symbol))
                    )
                case events.OrderRouted() if event.order_id == order_id:
                    price = self._shown(event.price_cents, symbol)
                    story.append((f"filled at {event.exchange}", event.filled, price))
                case events.OrderCancelled() if event.order.order_id == order_id:
                    story.append(("cancelled", event.reason.value))
        return story

    def derived(self, instrument):
        """Return a series' best Legging Orders, or a strategy's Implied Orders, as `book` does."""
        return self.book(instrument, self._derived)

    def book(self, instrument, books=None):
        """Return the bids and the offers as last published, each a list of (quantity, price)."""
        symbol = next((s for s, legs in self._legs.items() if legs == instrument), instrument)
        sides = [
            [(level.quantity, self._shown(level.price_cents, symbol)) for level in levels]
            for levels in (self._books if books is None else books).get(symbol, ((), ()))
        ]
        return tuple(reversed(sides) if self.mirrored else sides)

    # The sequencer's listener.

    def on_step(self, step):
        self.events += step.events
        for event in step.events:
            if isinstance(event, events.OrderAccepted):
                order = event.order
                side = " bid" if self._side(order.side) is BUY else " offer"
                self._names[order.order_id] = order.client_id + side * (order.role == "quote")
                self._symbols[order.order_id] = order.symbol
            elif isinstance(event, events.Rejected | events.OrderCancelled):
                assert len(f"{event.reason}: {event.text}") <= 80, "it must fit in FIX's Text(58)"
            elif isinstance(event, events.StrategyListed):
                self._legs[event.symbol] = event.legs
            elif isinstance(event, events.BookChanged):
                self._books[event.symbol] = (event.bids, event.asks)
                sides = (event.derived_bid, event.derived_ask)
                self._derived[event.symbol] = [[level] if level else [] for level in sides]

    def flush(self):
        pass

    def submit(self, command):
        happened = self.sequencer.submit(command)
        return happened[0] if happened and isinstance(happened[0], events.Rejected) else None

    def order_id(self, name):
        return max(order_id for order_id, each in self._names.items() if each == name)

    def _side(self, side):
        return side.opposite if self.mirrored else side

    def _price(self, price_cents, instrument):
        if price_cents is None or not self.mirrored:
            return price_cents
        legs = self._legs.get(instrument, instrument)
        weight = 1 if isinstance(legs, str) else sum(leg.ratio for leg in legs)
        return weight * self.mirror_cents - price_cents

    def _shown(self, price_cents, symbol):
        if abs(price_cents) == UNPRICED_CENTS:
            return "any"
        return f"{self._price(price_cents, symbol) / 100:.2f}"


def _account(account, firm):
    return Account(account or ("M" if firm.startswith("MM") else "F"))

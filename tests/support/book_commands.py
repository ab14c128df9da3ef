"""Random commands for one series. Few prices and small sizes make ties and partial fills common.

A command that is wrong has one fault of its own, since the rules do not rank refusals.
"""

from datetime import timedelta
from itertools import count

from msgspec.structs import replace

from boxsim.model import commands
from boxsim.model.terms import Account, Duration, Handling, OrderType, Phase, QuoteCondition, Side

FIRMS = ["FIRM1", "FIRM2", "MM1", "MM2"]
EXCHANGES = "ACX"


class Commands:
    """Each method makes one command. `random` is set anew for each."""

    def __init__(self, symbol, market, order_ids):
        self.symbol, self.root = symbol, symbol[:3]
        self.market = market
        self.order_ids = order_ids
        self.random = None
        self.names = (f"order {number}" for number in count(1))
        ticks = [price for price in range(250, 360) if market.on_tick(price)]
        self.prices = ticks[ticks.index(300) - 5 :][:10]

    def _chance(self, probability):
        return self.random.random() < probability

    def _pick(self, weights):
        return self.random.choices(list(weights), list(weights.values()))[0]

    def _size(self):
        return self.random.choice([1, 1, 2, 2, 3, 5, 8, 13])

    def _price(self, side, passive=0.5):
        exposures = [o.exposed_at for o in self.market.exposed() if o.exposed_at in self.prices]
        if exposures and self._chance(0.2):
            return self.random.choice(exposures)
        if self._chance(passive):
            return self.random.choice(self.prices[:6] if side == Side.BUY else self.prices[4:])
        return self.random.choice(self.prices)

    def _two_sides(self):
        """Return a bid and an offer, either of which may be absent."""
        bid, offer = sorted((self._price(Side.BUY, 0.7), self._price(Side.SELL, 0.7)))
        return [price if self._chance(0.85) else None for price in (bid, offer)]

    def _terms(self, firm, side):
        kinds = {"limit": 14, "market": 3, "box-top": 2}
        durations = {"day": 8, "gtc": 4, "gtd": 2, "session": 2, "fill-and-kill": 3}
        if self.market.phase == "pre-opening":
            kinds |= {"box-top": 0.3, "market-on-opening": 4}
            durations["fill-and-kill"] = 0.3
        kind, duration = self._pick(kinds), self._pick(durations)
        account = self.random.choice("CCMMT" if firm.startswith("MM") else "CCFTWX")
        handlings = {"route": 5, "do-not-route": 3}
        if kind == "limit":
            handlings["iso"] = 8 * (duration == "fill-and-kill")
            handlings["no-filter"] = 2 * (account not in "CF")
        expires = self.market.today + timedelta(self.random.randint(0, 3))
        return commands.OrderTerms(
            self._size(),
            self._price(side) if kind == "limit" else None,
            Account(account),
            OrderType(kind),
            Duration(duration),
            expires if duration == "gtd" else None,
            Handling(self._pick(handlings)),
        )

    def _target(self):
        """Return an order's ID, its firm and the model's order. Now and then it is not open."""
        orders = [order for order in self.market.orders if order.name.startswith("order")]
        orders += [order for order in orders if order.exposed_at] * 2
        if not orders or self._chance(0.03):
            gone = [id_ for name, id_ in self.order_ids.items() if name.startswith("order")]
            return self.random.choice(gone or [10**6]), "MM3", None
        order = self.random.choice(orders)
        return self.order_ids[order.name], order.firm, order

    def order(self):
        firm, side = self.random.choice(FIRMS), self.random.choice(list(Side))
        return commands.NewOrder(firm, next(self.names), self.symbol, side, self._terms(firm, side))

    def faulty_order(self):
        fault = self.random.choice(
            [
                {"quantity": 0},
                {"price_cents": 301},
                {"price_cents": None},
                {"order_type": OrderType.MARKET},
                {"order_type": OrderType.MARKET_ON_OPENING, "price_cents": None},
                {"account": Account.MARKET_MAKER},
                {"duration": Duration.GTD},
                {"duration": Duration.GTD, "expires": self.market.today - timedelta(1)},
                {"expires": self.market.today},
                {"handling": Handling.ISO},
                {"handling": Handling.NO_FILTER},
            ]
        )
        terms = replace(commands.OrderTerms(1, 300, Account.PUBLIC_CUSTOMER), **fault)
        return commands.NewOrder("FIRM1", next(self.names), self.symbol, Side.BUY, terms)

    def replace(self):
        order_id, firm, order = self._target()
        if order is None:
            terms = commands.OrderTerms(1, 300, Account.PUBLIC_CUSTOMER)
            return commands.ReplaceOrder(firm, "unknown", order_id, terms)
        terms = order.terms
        if order.limit is not None and self.market.on_tick(order.limit) and self._chance(0.6):
            terms = replace(terms, order_type=OrderType.LIMIT, price_cents=order.limit)
        match self._pick({"size": 5, "price": 3, "account": 1, "all": 2}):
            case "size":
                terms = replace(terms, quantity=max(1, terms.quantity + self.random.randint(-3, 1)))
            case "price":
                price = self._price(order.side)
                terms = replace(terms, order_type=OrderType.LIMIT, price_cents=price)
            case "account":
                terms = replace(terms, account=Account.PROFESSIONAL)
            case "all":
                terms = self._terms(firm, order.side)
                terms = replace(terms, quantity=terms.quantity + order.filled)
        return commands.ReplaceOrder(firm, order.name, order_id, terms)

    def cancel(self):
        order_id, firm, _ = self._target()
        if self._chance(0.3):
            return commands.OperatorCancel(order_id)
        return commands.CancelOrder(firm, order_id)

    def quote(self):
        firm, prices = self.random.choice(FIRMS[2:]), self._two_sides()
        for order in self.market.orders:
            if order.name.startswith(firm) and self._chance(0.4):
                prices[order.side == Side.SELL] = order.limit
        sides = [price and commands.QuoteSide(price, self._size()) for price in prices]
        return commands.SetQuotes(firm, "quote", (commands.Quote(self.symbol, *sides),))

    def withdraw(self):
        if self._chance(0.4):
            return commands.CancelQuotes(self.random.choice(FIRMS[2:]), "quote")
        return commands.EndSession(self.random.choice(FIRMS))

    def cross(self):
        accounts = Account.PUBLIC_CUSTOMER, Account(self._pick({"C": 15, "T": 1}))
        side = self.random.choice(list(Side))
        price = self.market.national_best(side)
        if price is None or not self.market.on_tick(price) or self._chance(0.5):
            price = self._price(side)
        names = next(self.names), next(self.names)
        return commands.CrossOrders(
            "FIRM1", self.symbol, side, self._size(), price, names, accounts
        )

    def away(self):
        if self.market.exposed() and self._chance(0.4):
            return self._away_past(self.random.choice(self.market.exposed()))
        sides = []
        for side, price in zip(Side, self._two_sides(), strict=True):
            size = self._size()
            available = self.random.randint(0, size + 1) if self._chance(0.35) else None
            joined = self.market.away_best(side) if self._chance(0.2) else None
            off_tick = self._chance(0.1)
            sides.append(price and commands.AwaySide(joined or price + off_tick, size, available))
        if all(sides) and sides[0].price_cents >= sides[1].price_cents:
            sides[self.random.randrange(2)] = None
        condition = self.random.choice(list(QuoteCondition)) if self._chance(0.15) else "firm"
        exchange = self.random.choice(EXCHANGES)
        return commands.SetAwayQuote(self.symbol, exchange, *sides, QuoteCondition(condition))

    def _away_past(self, order):
        """Quote past an exposed order's price, which holds it back, or withdraw such a quote."""
        for quote in self.market.counting(-order.side):
            if order.side * (order.exposed_at - quote.price) > 0:
                return commands.SetAwayQuote(self.symbol, quote.exchange, None, None)
        quote = commands.AwaySide(order.exposed_at - order.side, self._size())
        sides = (None, quote) if order.side == Side.BUY else (quote, None)
        return commands.SetAwayQuote(self.symbol, self.random.choice(EXCHANGES), *sides)

    def exclude(self):
        exchange = self.random.choice(sorted(self.market.excluded) or EXCHANGES)
        return commands.ExcludeAwayMarket(self.root, exchange, not self.market.excluded)

    def drill_through(self):
        firm = self.random.choice([None, None, *FIRMS])
        return commands.SetDrillThrough(firm, self.root, self.random.choice([None, 1, 1, 2, 5]))

    def phase(self):
        weights = {"pre-opening": 5, "halted": 1, "closed": 1, "trading": 1}
        if self.market.phase != "trading":
            weights |= {"pre-opening": 2, "trading": 8}
        return commands.SetPhase(Phase(self._pick(weights)), self.root)

    def roll(self):
        return commands.RollDay(self.market.today + timedelta(self._pick({0: 1, 1: 8, 3: 3})))

"""The bot that quotes each series in the bots' universe, around the away market or fair value.

Each side stands a tick inside the away price, at it, or behind it. So a client's marketable order
sometimes trades on BOX, and is sometimes exposed and routed. The bid stays below the fair value and
the offer above, so a quote never locks an away market that is not locked itself. It keeps behind
while an order is exposed, or hardly any would last until it is routed.

A series is quoted again when it has traded or its away market has moved. One more is at each turn,
in rotation, which mends whatever else may have happened to a quote.
"""

from math import ceil

from boxsim.bots.trader import Trader
from boxsim.bots.universe import away_cents
from boxsim.model.commands import Quote, QuoteSide, SetAwayQuote, SetAwaySide, SetQuotes, Step
from boxsim.model.events import ExposureChanged, OrderExposed, PhaseChanged, Traded
from boxsim.model.market_state import MarketState
from boxsim.model.terms import Phase, Side
from boxsim.model.times import MILLISECOND_NS

_TURN_NS = 200 * MILLISECOND_NS
_TICKS_INSIDE = (1, 0, 0, 0, -1, -2)
_TICKS_BEHIND = (-1, -2)
_SIZES = (10, 10, 20, 25, 50)


class MarketMaker(Trader):
    COMP_ID = "BOT-MM"
    IS_MARKET_MAKER = True

    def start(self) -> None:
        self._stale: dict[str, None] = {}
        """An ordered set."""
        self._exposed: dict[int, str] = {}
        """The symbols of exposed orders, by order ID."""
        self._turns = 0
        self.timers.every(_TURN_NS, self._take_turn)

    def on_step(self, step: Step) -> None:
        symbols = []
        if isinstance(step.command, SetAwayQuote | SetAwaySide):
            symbols.append(step.command.series)
        for event in step.events:
            if isinstance(event, Traded):
                symbols += [symbol for symbol, _, _ in event.prints()]
            elif isinstance(event, PhaseChanged):
                symbols += [each.symbol for each in self.universe.in_class(event.root)]
            elif isinstance(event, OrderExposed):
                self._exposed[event.order.order_id] = event.order.symbol
            elif isinstance(event, ExposureChanged) and not event.quantity:
                symbols.append(self._exposed.pop(event.order_id))
        self._stale |= {symbol: None for symbol in symbols if symbol in self.universe.series}

    def _take_turn(self) -> None:
        stale, self._stale = self._stale, {}
        if symbols := list(self.universe.series):
            stale[symbols[self._turns % len(symbols)]] = None
            self._turns += 1
        markets = [self.queries.market(each) for each in stale if each in self.universe.series]
        quotable = (Phase.PRE_OPENING, Phase.TRADING)
        if quotes := tuple(self._quote(each) for each in markets if each.phase in quotable):
            self.send(SetQuotes(self.comp_id, self.new_id(), quotes))

    def _quote(self, market: MarketState) -> Quote:
        fair_cents = self.universe.fair_cents(market.symbol)
        bid, ask = (self._side(market, side, fair_cents) for side in Side)
        return Quote(market.symbol, bid, ask)

    def _side(self, market: MarketState, side: Side, fair_cents: float) -> QuoteSide | None:
        ticks = self.universe.series[market.symbol].ticks
        half_spread_cents = 3 + fair_cents / 50
        anchor_cents = away_cents(market, side) or round(fair_cents - side * half_spread_cents)
        step_cents = side * ticks.increment_cents(anchor_cents)
        offsets = _TICKS_BEHIND if market.symbol in self._exposed.values() else _TICKS_INSIDE
        wanted_cents = anchor_cents + self.random.choice(offsets) * step_cents
        # In a crossed away market, the other side's price is nearer than the fair value.
        bounds_cents = (fair_cents, away_cents(market, side.opposite) or fair_cents)
        rank = min(side * wanted_cents, *(ceil(side * each) - 1 for each in bounds_cents))
        price_cents = ticks.rounded(side * rank, -side)
        lowest_cents, highest_cents = ticks.span_cents()
        if not lowest_cents <= price_cents <= highest_cents:
            return None
        return QuoteSide(price_cents, self.random.choice(_SIZES))

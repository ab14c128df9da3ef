"""Generates a moving away market from a seed. It has no clock and does no I/O.

Each class has an underlying that starts at its middle strike and follows geometric Brownian motion.
A series is worth its Black-Scholes value, at no interest, with a smile. The market goes round the
series in a shuffled order, and at each one every exchange quotes about that value, on the class's
ticks. So the first round fills every book.

Exchanges quote one at a time, so a moving market would lock now and then by chance. It must only do
so on request: each quote therefore keeps a tick away from the others' that still stand.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from math import ceil, exp, floor, log, sqrt
from random import Random
from statistics import NormalDist, median

from msgspec import Struct

from boxsim.config.sections import OptionClass
from boxsim.model.commands import AwaySide, SetAwayQuote
from boxsim.model.instruments import Series
from boxsim.model.prices import MAX_PRICE_CENTS, TickTable
from boxsim.model.terms import QuoteCondition
from boxsim.model.times import SECOND_NS
from boxsim.tabular.quotes import TimedQuote

_TRADING_YEAR_NS = 252 * 390 * 60 * SECOND_NS
_VOLATILITY = 0.3
_SKEW, _CURVATURE = -0.3, 0.8
_MAX_VALUE_CENTS = MAX_PRICE_CENTS * 0.9
"""Leaves room for the widest offer."""
_SIZES = (1, 5, 10, 10, 20, 25, 50, 100, 250)
_NORMAL = NormalDist()


class GeneratorSettings(Struct, frozen=True):
    seed: int = 1
    quotes_per_second: float = 100
    exchanges: Sequence[str] = "CIMX"
    volatility: float = _VOLATILITY
    locked: float = 0
    """The chance that a quote locks another exchange's. The next two are chances too."""
    crossed: float = 0
    non_firm: float = 0


def generate(
    classes: Sequence[OptionClass], today: date, terms: GeneratorSettings
) -> Iterator[TimedQuote]:
    """Yield quotes without end."""
    market = GeneratedMarket(today, terms)
    for each in classes:
        market.add(list(each.series()), each.ticks)
    return market.quotes()


class GeneratedMarket:
    """A generated market in which series can be listed as it goes."""

    def __init__(self, today: date, terms: GeneratorSettings) -> None:
        self._today = today
        self._terms = terms
        self._underlyings: dict[str, _Underlying] = {}
        self._chains: list[tuple[Series, TickTable, _Underlying]] = []

    def add(self, listed: Sequence[Series], ticks: TickTable) -> None:
        """List series of one class, from the round under way. Its first fix its middle strike."""
        spot_cents = median(its.strike_mills for its in listed) / 10
        underlying = self._underlyings.setdefault(
            listed[0].root, _Underlying(spot_cents, self._terms.volatility)
        )
        self._chains += [(series, ticks, underlying) for series in listed]

    def quotes(self) -> Iterator[TimedQuote]:
        terms, random = self._terms, Random(self._terms.seed)
        exchanges, quoter, number = list(terms.exchanges), _Quoter(terms, random), 0
        while self._chains and exchanges:
            random.shuffle(self._chains)
            for series, ticks, underlying in self._chains:
                random.shuffle(exchanges)
                for exchange in exchanges:
                    offset_ns = round(number * SECOND_NS / terms.quotes_per_second)
                    spot_cents = underlying.move_to(offset_ns, random)
                    value = value_cents(series, spot_cents, self._today, terms.volatility)
                    yield TimedQuote(offset_ns, quoter.quote(series.symbol, exchange, ticks, value))
                    number += 1


class _Underlying:
    def __init__(self, spot_cents: float, volatility: float) -> None:
        self._spot_cents = spot_cents
        self._volatility = volatility
        self._offset_ns = 0

    def move_to(self, offset_ns: int, random: Random) -> float:
        deviation = self._volatility * sqrt((offset_ns - self._offset_ns) / _TRADING_YEAR_NS)
        self._offset_ns = offset_ns
        self._spot_cents = max(
            1, self._spot_cents * exp(random.gauss(-(deviation**2) / 2, deviation))
        )
        return self._spot_cents


def value_cents(
    series: Series, spot_cents: float, today: date, volatility: float = _VOLATILITY
) -> float:
    strike_cents = series.strike_mills / 10
    years = max(1, (series.expiry - today).days) / 365
    moneyness = log(strike_cents / spot_cents)
    wing = max(-1, min(1, moneyness))
    deviation = volatility * (1 + _SKEW * wing + _CURVATURE * wing**2) * sqrt(years)
    d1 = deviation / 2 - moneyness / deviation
    call_cents = spot_cents * _NORMAL.cdf(d1) - strike_cents * _NORMAL.cdf(d1 - deviation)
    worth_cents = call_cents if series.is_call else call_cents - spot_cents + strike_cents
    return min(max(worth_cents, 0), _MAX_VALUE_CENTS)


class _Quoter:
    """Makes the exchanges' quotes. Prices are plain cents here, and a bid of 0 is none."""

    def __init__(self, terms: GeneratorSettings, random: Random) -> None:
        self._terms = terms
        self._random = random
        self._firm: dict[str, dict[str, tuple[int, int]]] = defaultdict(dict)

    def quote(self, symbol: str, exchange: str, ticks: TickTable, value: float) -> SetAwayQuote:
        others = self._firm[symbol]
        others.pop(exchange, None)
        bid = ticks.rounded(max(0, floor(value - self._half_spread(value))), -1)
        ask = ticks.rounded(ceil(value + self._half_spread(value)), 1)
        luck = self._random.random()
        is_firm = luck < 1 - self._terms.non_firm
        if others:
            bids, asks = zip(*others.values(), strict=True)
            best = max(bids), min(asks)
            if luck < self._terms.locked + self._terms.crossed:
                bid, ask = _reaching(best, int(luck >= self._terms.locked), value, ticks)
            else:
                bid, ask = min(bid, _step(best[1], -1, ticks)), max(ask, _step(best[0], 1, ticks))
        if is_firm:
            others[exchange] = bid, ask
        condition = QuoteCondition.FIRM if is_firm else QuoteCondition.NON_FIRM
        return SetAwayQuote(symbol, exchange, self._side(bid), self._side(ask), condition)

    def _half_spread(self, value: float) -> float:
        return (2 + value / 100) * self._random.uniform(1, 2)

    def _side(self, price: int) -> AwaySide | None:
        return AwaySide(price, self._random.choice(_SIZES)) if price else None


def _reaching(
    best: tuple[int, int], beyond: int, value: float, ticks: TickTable
) -> tuple[int, int]:
    """Quote at, or a tick beyond, the best price nearer the value: the market cannot run away."""
    best_bid, best_ask = best
    ask = _step(best_bid, -beyond, ticks)
    if ask > 0 and value - best_bid < best_ask - value:
        return _step(ask, -1, ticks), ask
    bid = _step(best_ask, beyond, ticks)
    return bid, _step(bid, 1, ticks)


def _step(price: int, direction: int, ticks: TickTable) -> int:
    """Return the next tick up (1) or down (-1), or the same one (0)."""
    return ticks.rounded(price + direction, direction or 1)

"""What can be traded: the configured series, and the strategies that orders have created."""

from collections.abc import Iterable

from boxsim.engine.markets import Market, SeriesMarket, StrategyMarket
from boxsim.model.config import OptionClass
from boxsim.model.events import StrategyListed
from boxsim.model.instruments import Instrument, Leg, normalise
from boxsim.model.reasons import Reason, RefusedError


class Listings:
    def __init__(self, classes: Iterable[OptionClass]) -> None:
        self._markets: dict[str, Market] = {}
        self._strategies: dict[tuple[Leg, ...], StrategyMarket] = {}
        for option_class in classes:
            for series in option_class.series():
                symbol = series.symbol
                self._markets[symbol] = SeriesMarket(symbol, series.root, option_class.ticks)

    def find(self, instrument: Instrument) -> tuple[Market, int]:
        """Return an instrument's market, and how many of its units the given spelling makes.

        A strategy that nobody has traded comes back unlisted, so a refused order leaves no trace.
        """
        if isinstance(instrument, str):
            if market := self._markets.get(instrument):
                return market, 1
            raise RefusedError(Reason.UNKNOWN_INSTRUMENT, f"unknown instrument {instrument}")
        legs, factor = normalise(instrument)
        return self._strategies.get(legs) or self._new_strategy(legs), factor

    def series(self, symbol: str, reason: Reason = Reason.UNKNOWN_INSTRUMENT) -> SeriesMarket:
        market = self._markets.get(symbol)
        if not isinstance(market, SeriesMarket):
            raise RefusedError(reason, f"unknown series {symbol}")
        return market

    def list_if_new(self, market: Market) -> StrategyListed | None:
        if not isinstance(market, StrategyMarket) or market.symbol in self._markets:
            return None
        legs = tuple(map(Leg, (leg.symbol for leg in market.legs), market.ratios))
        self._markets[market.symbol] = self._strategies[legs] = market
        for leg in market.legs:
            leg.strategies.append(market)
        return StrategyListed(market.symbol, market.root, legs)

    def _new_strategy(self, legs: tuple[Leg, ...]) -> StrategyMarket:
        markets = tuple(self.series(leg.series, Reason.INVALID_STRATEGY) for leg in legs)
        root = markets[0].root
        if any(market.root != root for market in markets):
            raise RefusedError(
                Reason.INVALID_STRATEGY, "legs must share one underlying (Rule 7240(a)(5))"
            )
        symbol = f"{root}_S{len(self._strategies) + 1:06d}"
        return StrategyMarket(symbol, root, markets, tuple(leg.ratio for leg in legs))

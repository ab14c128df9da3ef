"""The routes that stand in for the other exchanges."""

from decimal import Decimal
from typing import Annotated

from litestar import put
from litestar.handlers import HTTPRouteHandler
from msgspec import Meta

from boxsim.core.sequencer import Sequencer
from boxsim.model.commands import AwaySide, ExcludeAwayMarket, SetAwayQuote
from boxsim.model.decoding import InputError
from boxsim.model.prices import scaled
from boxsim.model.terms import AWAY_EXCHANGES, QuoteCondition
from gateways.control.calls import Answer, AnyRequest, Body, carry_out, read, read_series

Size = Annotated[int, Meta(ge=0, le=999_999_999)]


class AwayQuote(Body):
    series: str
    exchange: str
    bid: Decimal | None = None
    bid_size: Size | None = None
    bid_available: Size | None = None
    ask: Decimal | None = None
    ask_size: Size | None = None
    ask_available: Size | None = None
    condition: QuoteCondition = QuoteCondition.FIRM


class AwayMarket(Body):
    root: str
    exchange: str
    excluded: bool


def routes(sequencer: Sequencer) -> list[HTTPRouteHandler]:
    @put("/api/away-quotes")
    async def set_away_quote(request: AnyRequest) -> Answer:
        quote = await read(request, AwayQuote)
        command = SetAwayQuote(
            read_series(quote.series).symbol,
            _exchange(quote.exchange),
            _side("bid", quote.bid, quote.bid_size, quote.bid_available),
            _side("ask", quote.ask, quote.ask_size, quote.ask_available),
            quote.condition,
        )
        carry_out(sequencer, command)
        return {"series": command.series, "exchange": command.exchange}

    @put("/api/away-markets")
    async def exclude_away_market(request: AnyRequest) -> AwayMarket:
        market = await read(request, AwayMarket)
        carry_out(
            sequencer, ExcludeAwayMarket(market.root, _exchange(market.exchange), market.excluded)
        )
        return market

    return [set_away_quote, exclude_away_market]


def _exchange(code: str) -> str:
    if code not in AWAY_EXCHANGES:
        raise InputError(
            f"exchange: expected an OPRA code, one of {''.join(sorted(AWAY_EXCHANGES))}"
        )
    return code


def _side(
    name: str, price: Decimal | None, size: int | None, available: int | None
) -> AwaySide | None:
    if size == 0 or (price is None and size is None):  # As on OPRA, size zero is no quote.
        return None
    if price is None or size is None:
        raise InputError(f"{name} and {name}_size go together")
    if (price_cents := scaled(price, 2)) is None:
        raise InputError(f"{name}: expected a price in whole cents, not {price}")
    return AwaySide(price_cents, size, available)

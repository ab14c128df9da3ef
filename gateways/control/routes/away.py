"""The routes that set away quotes, standing in for the other exchanges."""

from decimal import Decimal
from typing import Annotated

from litestar import put
from msgspec import Meta

from boxsim.gateways.control.calls import Answer, Body, Exchange, quoted_side, read_series, submit
from boxsim.model.commands import AwaySide, ExcludeAwayMarket, SetAwayQuote
from boxsim.model.errors import InputError
from boxsim.model.terms import AWAY_EXCHANGES, QuoteCondition

Size = Annotated[int, Meta(ge=0, le=999_999_999)]


class NewAwayQuote(Body):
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


@put("/api/away-quotes")
async def set_away_quote(exchange: Exchange, data: NewAwayQuote) -> Answer:
    """Replace another exchange's quote on a series. `available` is what a routed order finds."""
    command = SetAwayQuote(
        read_series(data.series).symbol,
        _exchange(data.exchange),
        _side("bid", data.bid, data.bid_size, data.bid_available),
        _side("ask", data.ask, data.ask_size, data.ask_available),
        data.condition,
    )
    submit(exchange, command)
    return {"series": command.series, "exchange": command.exchange}


@put("/api/away-markets")
async def exclude_away_market(exchange: Exchange, data: AwayMarket) -> AwayMarket:
    """Stop counting an exchange's quotes in a class, or start again."""
    submit(exchange, ExcludeAwayMarket(data.root, _exchange(data.exchange), data.excluded))
    return data


def _exchange(code: str) -> str:
    if code not in AWAY_EXCHANGES:
        raise InputError(
            f"exchange: expected an OPRA code, one of {''.join(sorted(AWAY_EXCHANGES))}"
        )
    return code


def _side(
    name: str, price: Decimal | None, size: int | None, available: int | None
) -> AwaySide | None:
    side = quoted_side(name, price, size)
    return AwaySide(*side, available) if side else None

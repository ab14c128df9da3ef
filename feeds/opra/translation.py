"""Turns an OPRA quote into the engine's commands.

A quote replaces its participant's last one, so a side that cannot be used is withdrawn: the price
that it replaced is no longer there either. Nothing is rounded.
"""

from collections.abc import Callable
from decimal import Decimal
from typing import Final

from boxsim.feeds.opra.counters import Trouble
from boxsim.model.commands import AwaySide, SetAwayQuote, SetAwaySide
from boxsim.model.memo import Memo
from boxsim.model.prices import MAX_PRICE_CENTS, scaled
from boxsim.model.terms import AWAY_EXCHANGES, QuoteCondition, Side
from boxsim.wire.opra.messages import BOX, CONDITIONS, ONLY_BID_FIRM, ONLY_OFFER_FIRM, Quote

AwayCommand = SetAwayQuote | SetAwaySide
Report = Callable[[Trouble, str], None]


def commands_for(quote: Quote, report: Report) -> list[AwayCommand]:
    commands: list[AwayCommand] = []
    if _is_away(quote.participant, report):
        commands.append(_whole_quote(quote, report))
    if quote.best_bid is not None or quote.best_offer is not None:
        for side, best in (Side.BUY, quote.best_bid), (Side.SELL, quote.best_offer):
            if best and _is_away(best.participant, report):
                away = _side(quote.series, side, best.price, best.size, report)
                commands.append(SetAwaySide(quote.series, best.participant, side, away))
        # The new best goes in before the old one goes, so that nothing trades through in between.
        own = quote.participant
        others = [command for command in commands if command.exchange != own]
        return others + [command for command in commands if command.exchange == own]
    return commands


def _is_away(participant: str, report: Report) -> bool:
    if participant in AWAY_EXCHANGES:
        return True
    if participant != BOX:
        report(Trouble.UNKNOWN_CODE, f"participant {participant!a}")
    return False


def _whole_quote(quote: Quote, report: Report) -> SetAwayQuote:
    if (condition := CONDITIONS.get(quote.type)) is None:
        report(Trouble.UNKNOWN_CODE, f"quote type {quote.type!a}")
        condition = QuoteCondition.NON_FIRM
    bid = offer = None
    kind, series = quote.type, quote.series
    if kind != ONLY_OFFER_FIRM:
        bid = _side(series, Side.BUY, quote.bid, quote.bid_size, report)
    if kind != ONLY_BID_FIRM:
        offer = _side(series, Side.SELL, quote.offer, quote.offer_size, report)
    return SetAwayQuote(series, quote.participant, bid, offer, condition)


def _side(
    series: str, side: Side, price: Decimal | None, size: int, report: Report
) -> AwaySide | None:
    if not size:
        return None
    if price_cents := _USABLE.of(price):
        return AwaySide(price_cents, size)
    if price != 0 or side is Side.SELL:  # A bid of zero is a usual way to say that there is none.
        shown = "an unknown denominator" if price is None else price
        report(Trouble.UNUSABLE_PRICE, f"{series} at {shown}")
    return None


def _usable_cents(price: Decimal | None) -> int:
    """Return 0 for a price that cannot be used."""
    price_cents = scaled(price, 2) if price else None
    return price_cents if price_cents and 0 < price_cents <= MAX_PRICE_CENTS else 0


_USABLE: Final = Memo(_usable_cents, 1 << 16)

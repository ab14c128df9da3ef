"""Finds the trades that IM-7140-3 asks about: a firm as principal with its own customer."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from boxsim.model.terms import PROPRIETARY
from boxsim.reports.firms import Firms
from boxsim.schema.views import Order, Party, Trade

_LEAST_EXPOSURE = timedelta(seconds=1)


class PrincipalTrade(NamedTuple):
    time: datetime
    trade: int
    firm: str
    symbol: str
    quantity: int
    price: Decimal
    agency_client_id: str
    principal_client_id: str
    stood_ms: int
    """For how long the earlier of the two had stood."""


def principal_trades(
    trade: Trade, orders: Mapping[int, Order], firms: Firms, in_solicitation: bool
) -> Iterator[PrincipalTrade]:
    # IM-7140-3(iii) to (v) excuse a PIP, a Facilitation and a COPIP, but no Solicitation.
    if trade.allocation and not in_solicitation:
        return
    pairs = [(trade.maker, trade.symbol, trade.quantity, trade.price)]
    pairs += [(leg.contra, leg.series, leg.quantity, leg.price) for leg in trade.legs]
    for contra, symbol, quantity, price in pairs:
        if contra and (pair := _agency_and_principal(trade.taker, contra, firms)):
            agency, principal = (orders[party.order] for party in pair)
            # (i) the agency order's time on the book; (ii) the firm's own, before that came.
            stood = max(trade.time - agency.since, agency.since - principal.since)
            if stood < _LEAST_EXPOSURE:
                yield PrincipalTrade(
                    trade.time,
                    trade.id,
                    firms.of(agency.participant),
                    symbol,
                    quantity,
                    price,
                    agency.client_id,
                    principal.client_id,
                    stood // timedelta(milliseconds=1),
                )


def _agency_and_principal(one: Party, other: Party, firms: Firms) -> tuple[Party, Party] | None:
    if (one.account in PROPRIETARY) == (other.account in PROPRIETARY):
        return None
    if firms.of(one.participant) != firms.of(other.participant):
        return None
    return (other, one) if one.account in PROPRIETARY else (one, other)

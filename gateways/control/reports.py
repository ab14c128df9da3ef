"""The routes that give the day's reports, as tables."""

from typing import Annotated

from litestar import get
from litestar.params import QueryParameter

from boxsim.model.report import Report
from gateways.control.calls import Exchange, activity

Threshold = Annotated[int, QueryParameter(ge=1, description="How many times make a pattern.")]


@get("/api/reports/pilot")
async def read_pilot_report(exchange: Exchange) -> Report:
    """Give today's statistics for the COPIP Pilot Program of SR-BOX-2013-43."""
    await activity(exchange)
    return exchange.reports.pilot()


@get("/api/reports/surveillance")
async def read_surveillance_report(exchange: Exchange, threshold: Threshold = 3) -> Report:
    """Give today's flags under IM-7245-2 and IM-7140-3."""
    await activity(exchange)
    return exchange.reports.surveillance(threshold)


ROUTES = [read_pilot_report, read_surveillance_report]

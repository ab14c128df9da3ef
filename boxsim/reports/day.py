"""Collects the day's COPIPs and trades from the projection, and makes the reports from them."""

from collections import Counter, deque
from datetime import date

from boxsim.history.projection import Projection
from boxsim.history.step_log import StepLog
from boxsim.history.timelines import Timelines
from boxsim.journal.recording import Recording
from boxsim.journal.storage import Storage
from boxsim.model.commands import AdmitParticipant, PassTime, Restart
from boxsim.model.terms import AuctionKind, Role
from boxsim.reports import pilot, surveillance
from boxsim.reports.copips import Copip, sum_up
from boxsim.reports.firms import Firms
from boxsim.reports.principal_trades import PrincipalTrade, principal_trades
from boxsim.schema.reports import Report
from boxsim.schema.views import Auction, Event, Order, Trade


class DayReports:
    def __init__(self, projection: Projection, timelines: Timelines, firms: Firms) -> None:
        self._projection = projection
        self._timelines = timelines
        self._firms = firms
        self._start_day()
        projection.observers += [timelines.observe, self._observe]

    def _observe(self, event: Event) -> None:
        if event.type == "day-started":
            self._start_day()
        elif event.type == "order-accepted" and event.order:
            self._on_order(event.order)
        elif event.type == "trade" and event.trade:
            self._on_trade(event.trade)
        elif event.type == "auction-started" and event.auction:
            if event.auction.kind is AuctionKind.SOLICITATION:
                self._solicitations.add(event.auction.symbol)
        elif event.type == "auction-ended" and event.auction:
            self._solicitations.discard(event.auction.symbol)
            self._on_auction(event.auction)

    def pilot(self) -> Report:
        day = self._projection.day
        return Report(
            "COPIP Pilot Program", day, pilot.tables(day, self._copips, self._large_orders)
        )

    def surveillance(self, threshold: int) -> Report:
        tables = surveillance.tables(self._copips, self._by_firm, self._as_principal, threshold)
        return Report("Surveillance", self._projection.day, tables)

    def as_html(self, report: Report) -> str:
        from boxsim.reports.formats import as_html  # Jinja2 would slow the host's start.

        return as_html(report)

    def _start_day(self) -> None:
        self._copips: list[Copip] = []
        self._large_orders = 0
        self._solicitations: set[str] = set()
        """The symbols of those that are running."""
        self._by_firm: Counter[str] = Counter()
        self._as_principal: deque[PrincipalTrade] = deque(maxlen=surveillance.TRADES_LISTED)

    def _on_order(self, order: Order) -> None:
        if order.role is Role.NONE and self._projection.is_strategy(order.symbol):
            self._large_orders += order.quantity >= pilot.LARGE

    def _on_trade(self, trade: Trade) -> None:
        in_solicitation = trade.symbol in self._solicitations
        for each in principal_trades(trade, self._projection.orders, self._firms, in_solicitation):
            self._by_firm[each.firm] += 1
            self._as_principal.append(each)

    def _on_auction(self, auction: Auction) -> None:
        """An agency order is counted here, so that an auction still running is in no figure."""
        if not self._projection.is_strategy(auction.symbol):
            return
        self._large_orders += auction.quantity >= pilot.LARGE
        if auction.kind is AuctionKind.PIP:
            events = self._timelines.events[auction.id]
            self._copips.append(sum_up(events, self._projection.orders, self._firms))


def recorded_reports(recording: Recording, day: date | None) -> DayReports:
    """Make a day's reports from a data folder, as its host would have."""
    firm_of: dict[str, str] = {}
    projection, firms = Projection(StepLog(Storage())), Firms(firm_of.__getitem__)
    reports = DayReports(projection, Timelines(), firms)
    for step in recording.steps(day):
        if isinstance(step.command, AdmitParticipant):
            firm_of[step.command.participant] = step.command.firm
        elif isinstance(step.command, Restart) or (step.number, step.command) == (1, PassTime()):
            firm_of |= {each.comp_id: each.firm for each in recording.config.participants}
            firms.affiliate(recording.config.participants)
        projection.on_step(step)
    return reports

"""The surveillance report: patterns that the rules warn against, flagged for a person to review."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal

from boxsim.reports.arithmetic import percent
from boxsim.reports.copips import Copip, UnrelatedOrder
from boxsim.reports.principal_trades import PrincipalTrade
from boxsim.schema.reports import Column, Table, table

TRADES_LISTED = 1_000

_TINY = 2
"""Strategies."""
_FIRM, _FLAG = Column("firm", "Firm", "text"), Column("flag", "Flag", "text")


def tables(
    copips: Sequence[Copip],
    principal_counts: Counter[str],
    principal_trades: Iterable[PrincipalTrade],
    threshold: int,
) -> tuple[Table, ...]:
    return (
        _tiny_auctions(copips, threshold),
        _terminations(copips, threshold),
        _principal_firms(principal_counts),
        _principal_trades(principal_trades),
    )


def _tiny_auctions(copips: Sequence[Copip], threshold: int) -> Table:
    tiny: dict[str, list[Copip]] = defaultdict(list)
    others: dict[str, list[Copip]] = defaultdict(list)
    for each in copips:
        (tiny if each.quantity <= _TINY else others)[each.firm].append(each)
    return table(
        "tiny_auctions",
        "COPIPs for two Strategies or fewer",
        f"IM-7245-2(a). A firm is flagged at {threshold} in the day. Its allocation is what its "
        "primaries won.",
        [
            _FIRM,
            Column("tiny", "Such COPIPs"),
            Column("others", "Its other COPIPs"),
            Column("tiny_allocation", "Allocation in them", "percent"),
            Column("other_allocation", "In its others", "percent"),
            _FLAG,
        ],
        [
            (
                firm,
                len(its),
                len(others[firm]),
                _allocation(its),
                _allocation(others[firm]),
                _flag(len(its) >= threshold),
            )
            for firm, its in sorted(tiny.items())
        ],
        chart="tiny",
    )


def _terminations(copips: Sequence[Copip], threshold: int) -> Table:
    by_firm: dict[str, list[UnrelatedOrder]] = defaultdict(list)
    for each in copips:
        if each.terminator:
            by_firm[each.terminator.firm].append(each.terminator)
    interested = {
        firm: sum(by.is_initiators or by.took_part or by.responded for by in its)
        for firm, its in by_firm.items()
    }
    return table(
        "terminations",
        "COPIPs ended early, by the firm whose order ended them",
        "IM-7245-2(b). A firm has an interest if it or an affiliate initiated, responded or "
        f"traded. It is flagged at {threshold} of those in the day.",
        [_FIRM, Column("with_interest", "With an interest"), Column("all", "In all"), _FLAG],
        [
            (firm, count, len(by_firm[firm]), _flag(count >= threshold))
            for firm, count in sorted(interested.items())
        ],
        chart="with_interest",
    )


def _principal_firms(counts: Counter[str]) -> Table:
    return table(
        "principal_firms",
        "Firms that traded as principal with their own customers inside one second",
        "IM-7140-3. Outside a PIP, COPIP or Facilitation, neither order had stood for a second. "
        "One such trade is flagged.",
        [_FIRM, Column("trades", "Trades"), _FLAG],
        [(firm, count, _flag(True)) for firm, count in sorted(counts.items())],
        chart="trades",
    )


def _principal_trades(trades: Iterable[PrincipalTrade]) -> Table:
    return table(
        "principal_trades",
        "Trades as principal inside one second",
        f"The latest {TRADES_LISTED:,}.",
        [
            Column("time", "Time", "text"),
            Column("trade", "Trade"),
            _FIRM,
            Column("symbol", "Instrument", "text"),
            Column("quantity", "Quantity"),
            Column("price", "Price", "dollars"),
            Column("agency", "Customer's order", "text"),
            Column("principal", "Firm's order", "text"),
            Column("stood_ms", "Had stood, ms"),
        ],
        list(trades),
    )


def _allocation(copips: Sequence[Copip]) -> Decimal | None:
    won = sum(each.initiators_quantity for each in copips)
    return percent(won, sum(each.quantity for each in copips))


def _flag(is_flagged: bool) -> str:
    return "flagged" if is_flagged else ""

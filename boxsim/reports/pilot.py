"""Every statistic under "COPIP Pilot Program" in SR-BOX-2013-43, in the filing's order."""

from calendar import WEDNESDAY
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from boxsim.model.events import Ending
from boxsim.reports.arithmetic import mean, percent
from boxsim.reports.copips import Contra, Copip, UnrelatedOrder
from boxsim.schema.reports import Column, Table, table

LARGE = 50
"""Strategies."""

_NO_MARKET = "no cNBBO"
_IMPROVEMENT = Column("improvement", "Average improvement", "dollars")


def tables(day: date, copips: Sequence[Copip], large_orders: int) -> tuple[Table, ...]:
    large = [each for each in copips if each.quantity >= LARGE]
    small = [each for each in copips if each.quantity < LARGE]
    terminations = [(each, each.terminator) for each in copips if each.terminator]
    executions = [(each, executor) for each in copips for executor in each.executors]
    return (
        _large_orders(large, large_orders),
        _large_spreads(large),
        _improvements(copips),
        _by_spread(copips),
        _contras("small_contras", "fewer than 50", small),
        _contras("large_contras", "50 or more", large),
        _counts(day, small, large),
        _participants(copips),
        _intrusions(
            "terminations",
            "COPIPs ended early by an order on the COPIP Order's side",
            "Early-end items (1) and (2). Book interest counts for the leg order that formed it.",
            terminations,
        ),
        _intrusions(
            "immediate_executions",
            "Orders on the other side that executed against a COPIP Order at once",
            "Early-end items (3) and (4). To have taken part, a firm needs some other order.",
            executions,
        ),
        _full_length([each for each in copips if each.ending is Ending.TIME]),
    )


def _large_orders(large: Sequence[Copip], submitted: int) -> Table:
    return table(
        "large_orders",
        "Orders of 50 Strategies or more",
        "Items (1) to (3). Submitted orders are Complex Orders and agency orders: no primaries or "
        "responses.",
        [
            Column("in_copip", "Entered into the COPIP"),
            Column("submitted", "Submitted to the Exchange"),
            Column("percent", "Share in the COPIP", "percent"),
            Column("spread", "Average spread", "dollars"),
        ],
        [
            (
                len(large),
                submitted,
                percent(len(large), submitted),
                mean((each.spread, 1) for each in large),
            )
        ],
    )


def _large_spreads(large: Sequence[Copip]) -> Table:
    return table(
        "large_spreads",
        "The spread as each COPIP of 50 or more started",
        "Item (3). The spread is the cNBBO's.",
        [
            Column("time", "Time", "text"),
            Column("strategy", "Strategy", "text"),
            Column("quantity", "Strategies"),
            Column("bid", "cNBB", "dollars"),
            Column("ask", "cNBO", "dollars"),
            Column("spread", "Spread", "dollars"),
        ],
        [(its.started, its.symbol, its.quantity, its.bid, its.ask, its.spread) for its in large],
    )


def _improvements(copips: Sequence[Copip]) -> Table:
    trades = Counter(fill.improvement for each in copips for fill in each.fills)
    return table(
        "improvements",
        "COPIP trades by price improvement",
        "Item (4): over the cNBBO as the auction started, for the COPIP Order.",
        [
            Column("improvement", "cNBBO plus", "dollars"),
            Column("trades", "Trades"),
            Column("percent", "Share of trades", "percent"),
        ],
        [
            (_price_label(amount), trades[amount], percent(trades[amount], trades.total()))
            for amount in _ascending(trades)
        ],
        chart="percent",
    )


def _by_spread(copips: Sequence[Copip]) -> Table:
    return table(
        "spreads",
        "COPIP Orders by spread",
        "Item (5). An initiator is an OFP unless its primary is for a market maker's account.",
        [
            Column("spread", "Spread", "dollars"),
            Column("by_ofps", "Submitted by OFPs"),
            Column("orders", "Submitted by all"),
        ],
        [
            (label, sum(each.by_ofp for each in group), len(group))
            for label, group in _grouped_by_spread(copips)
        ],
        chart="by_ofps",
    )


def _contras(key: str, size: str, copips: Sequence[Copip]) -> Table:
    return table(
        key,
        f"Who traded OFPs' COPIP Orders of {size} Strategies",
        "Item (5)(a) to (d): the share of orders of which each traded any part, so a row may add "
        "up to more than 100%.",
        [
            Column("spread", "Spread", "dollars"),
            Column("orders", "Orders"),
            Column("initiator", "The submitting OFP", "percent"),
            Column("other_participant", "Another Participant", "percent"),
            Column("public_customer", "A Public Customer", "percent"),
            Column("unrelated_order", "An Unrelated Order", "percent"),
        ],
        [
            (label, len(group), *(_share_traded_by(contra, group) for contra in Contra))
            for label, group in _grouped_by_spread(each for each in copips if each.by_ofp)
        ],
    )


def _counts(day: date, small: Sequence[Copip], large: Sequence[Copip]) -> Table:
    is_asked = day.weekday() == WEDNESDAY and (day.day - 1) // 7 in (0, 2)
    return table(
        "auctions",
        "COPIPs on the day",
        "The filing's items (a) to (c) for the first and third Wednesday of a month. "
        f"This day is {'one' if is_asked else 'neither'}.",
        [
            Column("total", "COPIPs"),
            Column("small", "Fewer than 50 Strategies"),
            Column("large", "50 or more"),
        ],
        [(len(small) + len(large), len(small), len(large))],
    )


def _participants(copips: Sequence[Copip]) -> Table:
    counts = Counter(each.other_firms for each in copips)
    return table(
        "participants",
        "COPIPs by number of Participants",
        "Wednesday item (d): firms, other than the initiator's, that responded or traded.",
        [Column("participants", "Participants"), Column("auctions", "COPIPs")],
        [(number, counts[number]) for number in range(max(counts, default=-1) + 1)],
        chart="auctions",
    )


def _intrusions(
    key: str, title: str, note: str, cases: Sequence[tuple[Copip, UnrelatedOrder]]
) -> Table:
    groups = {
        "any firm": [copip for copip, _ in cases],
        "the initiator or an affiliate": [copip for copip, by in cases if by.is_initiators],
        "a firm or affiliate that took part": [copip for copip, by in cases if by.took_part],
    }
    return table(
        key,
        title,
        note,
        [
            Column("entered_by", "Entered by", "text"),
            Column("times", "Times"),
            Column("percent", "Share", "percent"),
            _IMPROVEMENT,
        ],
        [
            (label, len(group), percent(len(group), len(cases)), _mean_improvement(set(group)))
            for label, group in groups.items()
        ],
        chart="times",
    )


def _full_length(copips: Sequence[Copip]) -> Table:
    return table(
        "full_length",
        "COPIPs that ran their full time",
        "Early-end item (5). Here and above, improvement is for each Strategy, over whole orders.",
        [Column("auctions", "COPIPs"), _IMPROVEMENT],
        [(len(copips), _mean_improvement(copips))],
    )


def _mean_improvement(copips: Iterable[Copip]) -> Decimal | None:
    return mean((fill.improvement, fill.quantity) for each in copips for fill in each.fills)


def _share_traded_by(contra: Contra, copips: Sequence[Copip]) -> Decimal | None:
    return percent(sum(contra in each.contras for each in copips), len(copips))


def _grouped_by_spread(copips: Iterable[Copip]) -> list[tuple[Decimal | str, list[Copip]]]:
    groups = defaultdict(list)
    for each in copips:
        groups[each.spread].append(each)
    return [(_price_label(spread), groups[spread]) for spread in _ascending(groups)]


def _ascending(prices: Iterable[Decimal | None]) -> list[Decimal | None]:
    return sorted(prices, key=lambda price: (price is None, price))


def _price_label(price: Decimal | None) -> Decimal | str:
    return _NO_MARKET if price is None else price

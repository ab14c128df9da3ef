"""The theoretical opening price (Rule 7070), as a pure function of a series' price levels.

It is the price of most volume, then of least imbalance, then the nearest to the previous close.
Demand only falls as the price rises, and supply only grows. So the prices that tie on the first two
tests form one unbroken range, whose ends are at or next to somebody's limit.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import accumulate

from boxsim.model.events import DEPTH_LEVELS, Level
from boxsim.model.prices import UNPRICED_CENTS, TickTable
from boxsim.model.terms import Side


def opening_price(
    bids: Sequence[Level], asks: Sequence[Level], ticks: TickTable, previous_close_cents: int | None
) -> int | None:
    """Take each side's levels, best first. Return nothing if no trade can be priced."""
    if not bids or not asks or bids[0].price_cents < asks[0].price_cents:
        return None
    limits = {level.price_cents for level in (*bids, *asks)} - {UNPRICED_CENTS, -UNPRICED_CENTS}
    if not limits and previous_close_cents is None:
        return None
    demand, supply = _size_reaching(Side.BUY, bids), _size_reaching(Side.SELL, asks)
    lowest_cents, highest_cents = ticks.span_cents()
    neighbours = {ticks.rounded(limit + step, step) for limit in limits for step in (-1, 1)}
    merits = {
        price: (min(demand(price), supply(price)), -abs(demand(price) - supply(price)))
        for price in (lowest_cents, highest_cents, *limits, *neighbours)
        if lowest_cents <= price <= highest_cents
    }
    best = max(merits.values())
    tied = {price for price, merit in merits.items() if merit == best}

    # Targets are doubled, so that a midpoint stays whole.
    if previous_close_cents is not None:
        target = 2 * previous_close_cents
    else:
        anchors = limits & tied or limits
        target = min(anchors) + max(anchors)
    target = max(2 * min(tied), min(2 * max(tied), target))
    below, above = ticks.rounded(target // 2, -1), ticks.rounded(-(-target // 2), 1)
    return below if target - 2 * below <= 2 * above - target else above


def depth_at(price_cents: int, side: Side, levels: Sequence[Level]) -> tuple[Level, ...]:
    """Show one side with all that reaches the opening price gathered at it."""
    reaching = [level for level in levels if side * (level.price_cents - price_cents) >= 0]
    gathered = Level(
        price_cents,
        sum(level.quantity for level in reaching),
        sum(level.orders for level in reaching),
        sum(level.customer_quantity for level in reaching),
        sum(level.customer_orders for level in reaching),
    )
    return (gathered, *levels[len(reaching) :])[:DEPTH_LEVELS]


def _size_reaching(side: Side, levels: Sequence[Level]) -> Callable[[int], int]:
    ranks = [-side * level.price_cents for level in levels]
    sizes = list(accumulate((level.quantity for level in levels), initial=0))
    return lambda price_cents: sizes[bisect_right(ranks, -side * price_cents)]

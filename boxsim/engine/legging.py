"""Generates Legging Orders (Rule 7240(c)).

They are never edited. Whenever something that a series' Legging Orders depend on has changed, they
are all generated again from the Complex Order Book, and that is also how they are removed (Rule
7240(c)(4)). One that comes out as it was keeps only its sliding, and the fact that it is not new.

A Legging Order is firm. So Complex Orders that lean on the same orders in their other leg share
that size, by price and then time, and each gets its turn as those before it leave.
"""

from collections.abc import Iterator

from boxsim.engine.ledger import Ledger
from boxsim.engine.markets import SeriesMarket, StrategyMarket, best_of
from boxsim.engine.orders import LeggingOrder
from boxsim.model.prices import MAX_PRICE_CENTS
from boxsim.model.terms import Phase, Side


def refresh(ledger: Ledger) -> None:
    if not ledger.stale:
        return
    affected: dict[SeriesMarket, None] = {}
    for market in ledger.stale:
        if isinstance(market, SeriesMarket):
            pairs = [each for each in market.strategies if any(each.books.values())]
        else:
            pairs = [market] if isinstance(market, StrategyMarket) else []
        affected.update((leg, None) for each in pairs if each.is_pair() for leg in each.legs)
    ledger.stale.clear()
    for series in affected:
        generated = _generate(series)
        if generated or series.legging:
            series.legging = generated
            ledger.touched[series] = None


def _generate(series: SeriesMarket) -> list[LeggingOrder]:
    if series.traded_class.phase is not Phase.TRADING:
        return []
    earlier = {each.source: each for each in series.legging}
    candidates = [
        candidate
        for strategy in series.strategies
        if strategy.is_pair()
        for side in Side
        for candidate in _candidates(strategy, side, strategy.legs.index(series))
    ]
    candidates.sort(key=lambda each: each.order.priority)
    # Legging Orders never trade with each other, so each slides against those before it.
    displayed_cents = {side: series.outright_box_best(side) for side in Side}
    placed = []
    for candidate in candidates:
        side = candidate.side
        _slide(candidate, earlier.get(candidate.source), series.away.best_cents.get(side.opposite))
        if _place(candidate, series, displayed_cents[side.opposite]):
            displayed_cents[side] = best_of(
                side, (displayed_cents[side], candidate.displayed_cents)
            )
            placed.append(candidate)
    return placed


def _candidates(strategy: StrategyMarket, side: Side, leg: int) -> Iterator[LeggingOrder]:
    """Rule 7240(c)(1), (c)(2)(i): the other leg must be executable on BOX at the NBBO."""
    if not strategy.books[side]:
        return
    ratio, other_ratio, other = (
        strategy.ratios[leg],
        strategy.ratios[1 - leg],
        strategy.legs[1 - leg],
    )
    leaned_on = other.books[side.times(-other_ratio)].best_level()
    if leaned_on is None or not other.away_band().holds(
        other_cents := leaned_on.totals.price_cents
    ):
        return
    size, leg_side = leaned_on.totals.quantity, side.times(ratio)
    for level in strategy.books[side]:
        wanted_cents = ratio * (level.totals.price_cents - other_ratio * other_cents)
        price_cents = max(1, min(MAX_PRICE_CENTS, wanted_cents))
        if leg_side * (price_cents - wanted_cents) > 0:
            return
        for order in level.orders:
            quantity, source = min(size, order.leaves), (order.priority, order.leaves, price_cents)
            yield LeggingOrder(order, leg, leg_side, quantity, other_cents, price_cents, source)
            if not (size := size - quantity):
                return


def _slide(legging: LeggingOrder, earlier: LeggingOrder | None, away_cents: int | None) -> None:
    """Rule 7240(c)(2)(ii), (iii): once generated, it moves only toward its generated price."""
    locking_cents = away_cents if legging.reaches(away_cents) else None
    if earlier:
        legging.is_new = earlier.is_new
        if earlier.slid_to_cents is None:
            locking_cents = None
        elif locking_cents is not None:
            locking_cents = best_of(legging.side, (locking_cents, earlier.slid_to_cents))
    legging.slid_to_cents = locking_cents


def _place(legging: LeggingOrder, series: SeriesMarket, box_cents: int | None) -> bool:
    """Rule 7240(c)(1), (c)(2)(i): rank it, and say whether there is a tick to display it at."""
    side = legging.side
    locking_cents = best_of(side.opposite, (legging.slid_to_cents, box_cents))
    legging.ranked_cents = shown_cents = legging.generated_cents
    if locking_cents is not None and legging.reaches(locking_cents):
        legging.ranked_cents, shown_cents = locking_cents, locking_cents - side
    legging.displayed_cents = series.traded_class.ticks.rounded(shown_cents, -side)
    return 0 < legging.displayed_cents <= MAX_PRICE_CENTS

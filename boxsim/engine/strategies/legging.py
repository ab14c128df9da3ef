"""Generates Legging Orders (Rule 7240(c)).

They are never edited. Whenever something that a series' Legging Orders depend on has changed, they
are all generated again from the Complex Order Book, and that is also how they are removed (Rule
7240(c)(4)). One that comes out as it was keeps its sliding, and the fact that it is not new.

A Legging Order is firm. So Complex Orders that lean on the same orders in their other leg share
that size, by price and then time, and each gets its turn as those before it leave.
"""

from boxsim.engine.books.changes import ChangedMarkets
from boxsim.engine.books.markets import SeriesMarket, StrategyMarket, better
from boxsim.engine.books.order import LeggingOrder, Order
from boxsim.model.prices import MAX_PRICE_CENTS, rounded
from boxsim.model.terms import BUY, SELL, Phase, Side, opposite


def refresh(changes: ChangedMarkets) -> None:
    if not changes.stale:
        return
    affected: list[SeriesMarket] = []
    stale = changes.take_stale()
    for market in stale:
        if isinstance(market, StrategyMarket):
            if market.is_pair:
                _affect_legs(market, affected)
        elif isinstance(market, SeriesMarket):
            has_new_top = market.take_top_change()
            changes.has_new_top |= has_new_top
            # Of several, none is passed over: they set the order in which the legs are matched.
            if has_new_top or len(stale) > 1:
                for pair in market.pairs:
                    if pair.has_orders():
                        _affect_legs(pair, affected)
            elif market.may_slide:
                _affect(market, affected)
    for series in affected:
        series.is_affected = False
        generated = _generate(series)
        if not _are_same(generated, series.legging):
            series.legging = generated
            changes.show(series)


def _affect_legs(pair: StrategyMarket, affected: list[SeriesMarket]) -> None:
    for leg in pair.legs:
        _affect(leg, affected)


def _affect(series: SeriesMarket, affected: list[SeriesMarket]) -> None:
    if not series.is_affected:
        series.is_affected = True
        affected.append(series)


def _are_same(generated: list[LeggingOrder], earlier: list[LeggingOrder]) -> bool:
    if len(generated) != len(earlier):
        return False
    return all(generated[at].is_like(earlier[at]) for at in range(len(earlier)))


def _generate(series: SeriesMarket) -> list[LeggingOrder]:
    candidates: list[LeggingOrder] = []
    series.may_slide = False
    if series.traded_class.phase is Phase.TRADING:
        for pair in series.pairs:
            leg = 0 if pair.legs[0] is series else 1
            if pair.bids.best is not None:
                _add_candidates(candidates, pair, BUY, leg)
            if pair.asks.best is not None:
                _add_candidates(candidates, pair, SELL, leg)
    if not candidates:
        return candidates
    if len(candidates) > 1:
        candidates.sort(key=_time)
    earlier = {each.priority: each for each in series.legging}
    # Legging Orders never trade with each other, so each slides against those before it.
    bid_cents, ask_cents = series.bids.best_cents(), series.asks.best_cents()
    placed = []
    for each in candidates:
        _slide(each, earlier.get(each.priority), series.away(opposite(each.side)).best_cents)
        series.may_slide |= each.slid_to_cents is not None
        if _place(each, series, ask_cents if each.side is BUY else bid_cents):
            if each.side is BUY:
                bid_cents = better(BUY, bid_cents, each.displayed_cents)
            else:
                ask_cents = better(SELL, ask_cents, each.displayed_cents)
            placed.append(each)
    return placed


def _time(legging: LeggingOrder) -> int:
    return legging.priority


def _add_candidates(to: list[LeggingOrder], pair: StrategyMarket, side: Side, leg: int) -> None:
    """Rule 7240(c)(1), (c)(2)(i): the other leg must be executable on BOX at the NBBO."""
    ratio, other_ratio = pair.ratios[leg], pair.ratios[1 - leg]
    leaned_on = pair.leg_level(1 - leg, opposite(side))
    if leaned_on is None or not pair.legs[1 - leg].away_allows(leaned_on.price_cents):
        return
    size, other_cents = leaned_on.quantity, leaned_on.price_cents
    book, leg_side = pair.book(side), side if ratio > 0 else opposite(side)
    for place in range(book.count_levels()):
        level = book.nth(place)
        wanted_cents = ratio * (level.price_cents - other_ratio * other_cents)
        price_cents = max(1, min(MAX_PRICE_CENTS, wanted_cents))
        if price_cents > wanted_cents if leg_side is BUY else price_cents < wanted_cents:
            return
        order: Order | None = level.first
        while order is not None:
            quantity = min(size, order.leaves)
            to.append(LeggingOrder(order, leg, leg_side, quantity, other_cents, price_cents))
            if not (size := size - quantity):
                return
            order = order.behind


def _slide(legging: LeggingOrder, earlier: LeggingOrder | None, away_cents: int | None) -> None:
    """Rule 7240(c)(2)(ii), (iii): once generated, it moves only toward its generated price."""
    locking_cents = away_cents if legging.reaches(away_cents) else None
    if earlier is not None and earlier.has_source_of(legging):
        legging.is_new = earlier.is_new
        if earlier.slid_to_cents is None:
            locking_cents = None
        elif locking_cents is not None:
            locking_cents = better(legging.side, locking_cents, earlier.slid_to_cents)
    legging.slid_to_cents = locking_cents


def _place(legging: LeggingOrder, series: SeriesMarket, box_cents: int | None) -> bool:
    """Rule 7240(c)(1), (c)(2)(i): rank it, and say whether there is a tick to display it at."""
    locking_cents = better(opposite(legging.side), legging.slid_to_cents, box_cents)
    legging.ranked_cents = shown_cents = legging.generated_cents
    if locking_cents is not None and legging.reaches(locking_cents):
        legging.ranked_cents, shown_cents = locking_cents, locking_cents - legging.sign
    legging.displayed_cents = rounded(series.traded_class.ticks, shown_cents, -legging.sign)
    return 0 < legging.displayed_cents <= MAX_PRICE_CENTS

"""Splits a strategy's net price into leg prices (Rule 7240(b)(1), (b)(3)(iii)).

Every leg prints at a whole cent inside its band, and the legs sum exactly to the net price. Of the
answers that do, this finds one near the middle of each leg's market:

1. Start each leg in the middle of its band, and share out the difference from the net price.
2. With unequal ratios, a difference smaller than a ratio can be left. Search nearby for one price
   per leg that makes it up.
3. If there is none, print some of one leg's contracts a cent further.
"""

from collections.abc import Sequence
from typing import NamedTuple

from boxsim.engine.books.bands import ANY_PRICE, Band


class LegPrice(NamedTuple):
    leg: int
    price_cents: int
    contracts: int
    """For each unit of the strategy."""


def net_band(ratios: Sequence[int], bands: Sequence[Band]) -> Band:
    """Return the net prices that legs inside their bands can make. Every cent between can be."""
    low_cents = high_cents = 0
    for ratio, band in zip(ratios, bands, strict=True):
        one_cents, other_cents = ratio * band.low_cents, ratio * band.high_cents
        low_cents += min(one_cents, other_cents)
        high_cents += max(one_cents, other_cents)
    return Band(low_cents, high_cents)


def stretch_bands(
    ratios: Sequence[int], bands: Sequence[Band], limits: Sequence[Band], net_cents: int
) -> list[Band]:
    """Widen the bands within `limits`, a leg at a time, only until they can make the net price."""
    stretched = list(bands)
    for leg, (ratio, band, limit) in enumerate(zip(ratios, bands, limits, strict=True)):
        short_cents = net_cents - net_band(ratios, stretched).clamp(net_cents)
        if not short_cents:
            break
        step_cents = -(-abs(short_cents) // abs(ratio))
        if _direction(ratio, short_cents) > 0:
            edge_cents = limit.clamp(band.high_cents + step_cents)
        else:
            edge_cents = limit.clamp(band.low_cents - step_cents)
        stretched[leg] = band.widened(Band(edge_cents, edge_cents))
    return stretched


def price_legs(ratios: Sequence[int], bands: Sequence[Band], net_cents: int) -> list[LegPrice]:
    """Price the legs. `net_band` must hold the net price."""
    prices_cents = [_middle(band) for band in bands]
    short_cents = net_cents - sum(map(int.__mul__, ratios, prices_cents))
    while short_cents and (moved_cents := _share_out(ratios, bands, prices_cents, short_cents)):
        short_cents -= moved_cents
    if short_cents and (exact := _search(ratios, bands, prices_cents, short_cents)):
        prices_cents, short_cents = exact, 0

    prints = []
    for leg, (ratio, price_cents) in enumerate(zip(ratios, prices_cents, strict=True)):
        further_cents = price_cents + _direction(ratio, short_cents)
        if short_cents and bands[leg].holds(further_cents):
            prints.append(LegPrice(leg, price_cents, abs(ratio) - abs(short_cents)))
            prints.append(LegPrice(leg, further_cents, abs(short_cents)))
            short_cents = 0
        else:
            prints.append(LegPrice(leg, price_cents, abs(ratio)))
    assert not short_cents, "the net price is outside the legs' bands"
    return prints


def _middle(band: Band) -> int:
    if band.high_cents == ANY_PRICE.high_cents:
        return band.low_cents
    return (band.low_cents + band.high_cents) // 2


def _direction(ratio: int, short_cents: int) -> int:
    """Return the way in which a leg's price moves to make up a shortfall in the net price."""
    return 1 if ratio * short_cents > 0 else -1


def _share_out(
    ratios: Sequence[int], bands: Sequence[Band], prices_cents: list[int], short_cents: int
) -> int:
    """Move each leg that has room by an equal step, never too far. Return the net change."""
    movable = [
        leg
        for leg, ratio in enumerate(ratios)
        if bands[leg].holds(prices_cents[leg] + _direction(ratio, short_cents))
    ]
    moved_cents = 0
    for leg in movable:
        ratio = ratios[leg]
        share_cents = max(1, abs(short_cents) // sum(abs(ratios[each]) for each in movable))
        step_cents = min(share_cents, abs(short_cents - moved_cents) // abs(ratio))
        new_cents = bands[leg].clamp(
            prices_cents[leg] + _direction(ratio, short_cents) * step_cents
        )
        moved_cents += ratio * (new_cents - prices_cents[leg])
        prices_cents[leg] = new_cents
    return moved_cents


def _search(
    ratios: Sequence[int], bands: Sequence[Band], prices_cents: list[int], short_cents: int
) -> list[int] | None:
    """Find one price per leg that makes up the shortfall, if there is any such set.

    Looking nearby is enough. The one-cent steps to any answer can be ordered to keep the shortfall
    within the largest ratio, so more steps than twice that would repeat a shortfall, and the steps
    between the repeats could be left out.
    """
    reach_cents = 2 * max(map(abs, ratios))
    nearest_first = sorted(range(-reach_cents, reach_cents + 1), key=abs)
    moves = [
        [move for move in nearest_first if band.holds(price_cents + move)]
        for band, price_cents in zip(bands, prices_cents, strict=True)
    ]
    # Bit `zero + n` of sums[k] is set when the first k legs can change the net price by n.
    zero = reach_cents * sum(map(abs, ratios))
    sums = [1 << zero]
    for ratio, leg_moves in zip(ratios, moves, strict=True):
        reachable = 0
        for move in leg_moves:
            change = ratio * move
            reachable |= sums[-1] << change if change >= 0 else sums[-1] >> -change
        sums.append(reachable)

    def can_make(legs: int, change_cents: int) -> bool:
        return zero + change_cents >= 0 and bool(sums[legs] >> (zero + change_cents) & 1)

    if not can_make(len(ratios), short_cents):
        return None
    exact = list(prices_cents)
    for leg in reversed(range(len(ratios))):
        move = next(m for m in moves[leg] if can_make(leg, short_cents - ratios[leg] * m))
        exact[leg] += move
        short_cents -= ratios[leg] * move
    return exact

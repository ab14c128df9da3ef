from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from boxsim.engine.books.bands import Band
from boxsim.engine.strategies.leg_prices import price_legs


@st.composite
def markets(draw, most_legs, largest_ratio, widest):
    count = draw(st.integers(2, most_legs))
    ratios = [
        draw(st.integers(1, largest_ratio)) * draw(st.sampled_from([1, -1])) for _ in range(count)
    ]
    lows = [draw(st.integers(1, 300)) for _ in ratios]
    bands = [Band(low, min(999_999, low + draw(st.integers(0, widest)))) for low in lows]
    # Any price for each single contract gives a net price that can be made.
    net = sum(
        draw(st.integers(*sorted((ratio * band.low_cents, ratio * band.high_cents))))
        for ratio, band in zip(ratios, bands, strict=True)
    )
    return ratios, bands, net


@given(markets(most_legs=16, largest_ratio=9, widest=1_000_000))
def test_legs_are_in_ratio_inside_their_bands_and_sum_to_the_net_price(market):
    ratios, bands, net = market
    prints = price_legs(ratios, bands, net)
    assert (
        sum(p.price_cents * p.contracts * (1 if ratios[p.leg] > 0 else -1) for p in prints) == net
    )
    assert len(prints) <= len(ratios) + 1
    for leg, band in enumerate(bands):
        mine = [p for p in prints if p.leg == leg]
        assert sum(p.contracts for p in mine) == abs(ratios[leg])
        assert all(
            p.contracts > 0 and band.low_cents <= p.price_cents <= band.high_cents for p in mine
        )
        assert abs(mine[0].price_cents - mine[-1].price_cents) == len(mine) - 1


@settings(max_examples=500)
@given(markets(most_legs=3, largest_ratio=7, widest=8))
def test_a_leg_is_split_only_where_brute_force_finds_no_single_prices(market):
    ratios, bands, net = market
    choices = product(*(range(band.low_cents, band.high_cents + 1) for band in bands))
    possible = any(sum(map(int.__mul__, ratios, prices)) == net for prices in choices)
    assert (len(price_legs(ratios, bands, net)) == len(ratios)) == possible

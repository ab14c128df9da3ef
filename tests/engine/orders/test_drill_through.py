"""Rule 7310. The examples of SR-BOX-2016-03 are bundled scenarios."""

import pytest

from boxsim.model.commands import SetDrillThrough
from boxsim.model.events import OrderCancelled
from boxsim.model.instruments import Leg
from tests.support.desk import A_PLUS_B, Desk
from tests.support.market import PENNY, A, B

PARTICIPANTS = [
    {"comp_id": "MM1", "firm": "0101", "market_maker": True},
    {"comp_id": "MM2", "firm": "0102", "market_maker": True},
    {"comp_id": "TIGHT", "firm": "1", "drill_through_ticks": {"DEF": 2, "XYZ": 2}},
    {"comp_id": "LOOSE", "firm": "2", "drill_through_ticks": {"XYZ": 9}},
    {"comp_id": "SPREADER", "firm": "3", "complex_drill_through_ticks": 1},
]


@pytest.fixture
def desk(mirrored):
    return Desk(mirrored, {"participants": PARTICIPANTS})


def test_the_cancellation_names_the_limit(desk):
    desk.mirror_cents = 245
    desk.sell("inside", 10, PENNY, "1.25")
    desk.away(PENNY, ask="1.35")
    desk.buy("in", 100, PENNY, firm="TIGHT", handling="route")
    limit = "Low Limit, 1.18" if desk.mirrored else "High Limit, 1.27"
    assert limit in desk.of_type(OrderCancelled)[0].text


def ladder(desk, series=A):
    for cents in range(8):
        desk.sell(f"1.0{cents}", 1, series, f"1.0{cents}")


def reach(desk, firm):
    """Return how many of a ladder's levels a market order takes."""
    ladder(desk)
    desk.buy("in", 8, A, firm=firm)
    return len(desk.story("in")) - 1


@pytest.mark.parametrize(("firm", "levels"), [("TIGHT", 3), ("LOOSE", 4), ("SPREADER", 4)])
def test_the_more_restrictive_value_applies(desk, firm, levels):
    assert reach(desk, firm) == levels


def test_a_class_may_have_its_own_value(mirrored):
    xyz = {"root": "XYZ", "ticks": "all-penny", "expiries": ["2035-01-19"], "strikes": [50]}
    assert reach(Desk(mirrored, {"classes": [xyz | {"drill_through_ticks": 5}]}), "MM2") == 6


@pytest.mark.parametrize(
    ("change", "firm", "today", "tomorrow"),
    [
        ((None, "XYZ", 5), "LOOSE", 4, 6),
        ((None, "ABC", 5), "LOOSE", 4, 4),
        (("LOOSE", "XYZ", 1), "LOOSE", 4, 2),
        (("TIGHT", "XYZ", None), "TIGHT", 3, 4),
    ],
)
def test_a_change_takes_effect_on_the_next_trading_day(desk, change, firm, today, tomorrow):
    desk.submit(SetDrillThrough(*change))
    assert reach(desk, firm) == today
    desk.roll()
    assert reach(desk, firm) == tomorrow


def test_the_collar_uses_the_increment_at_the_reference_price():
    desk = Desk()
    for price in ("2.99", "3.00", "3.05", "3.15", "3.20"):
        desk.sell(price, 1, PENNY, price)
    desk.buy("from 2.99", 5, PENNY)
    desk.buy("from 3.05", 5, PENNY)
    assert [(taker, price) for taker, _, _, price in desk.trades()] == [
        ("from 2.99", "2.99"),
        ("from 2.99", "3.00"),
        ("from 3.05", "3.05"),
        ("from 3.05", "3.15"),
        ("from 3.05", "3.20"),
    ]


@pytest.mark.parametrize(("limit", "rests"), [("1.03", True), ("1.04", False)])
def test_having_traded_it_rests_only_inside_the_range(desk, limit, rests):
    desk.sell("offer", 1, A, "1.00")
    desk.buy("in", 2, A, limit)
    assert desk.book(A)[0] == [(1, limit)] * rests
    assert desk.cancellations() == [("in", "drill-through")] * (not rests)


def test_a_passive_order_rests_and_trades_at_any_price(desk):
    desk.buy("bid", 1, A, "1.00")
    desk.buy("far above it", 2, A, "2.00")
    desk.sell("in", 1, A, "1.99")
    assert desk.replace("far above it", 2, "2.50") is None
    assert desk.trades() == [("in", "far above it", 1, "2.00")]
    assert desk.book(A)[0] == [(1, "2.50"), (1, "1.00")]


def test_the_range_is_fixed_on_entry(desk):
    desk.away(A, ask="1.00")
    desk.buy("in", 5, A, handling="route")
    desk.away(A, ask="1.04")
    desk.wait(1_000)
    assert desk.story("in") == [("exposed", 5, "1.00"), ("cancelled", "drill-through")]


def test_it_binds_an_iso_from_the_nbbo(desk):
    desk.away(A, ask="1.00")
    desk.sell("offer", 1, A, "1.04")
    desk.buy("in", 1, A, "1.04", duration="fill-and-kill", handling="iso")
    assert desk.story("in") == [("cancelled", "drill-through")]


def test_it_binds_a_quote(desk):
    ladder(desk)
    desk.quote("q", A, bid=(8, "1.07"), ask=(8, "1.20"), firm="MM2")
    assert desk.story("q bid")[3:] == [("traded", 1, "1.03"), ("cancelled", "drill-through")]


def test_it_does_not_bind_the_opening(desk):
    desk.phase("pre-opening")
    ladder(desk)
    desk.buy("in", 8, A)
    desk.phase("trading")
    assert desk.story("in") == [("traded", 1, "1.07")] * 8


@pytest.mark.parametrize(("firm", "last"), [("SPREADER", "2.01"), ("TIGHT", "2.03")])
def test_a_complex_order_has_cents_from_the_cnbbo(desk, firm, last):
    ladder(desk)
    desk.sell("B", 10, B, "1.00")
    desk.buy("in", 8, A_PLUS_B, firm=firm)
    assert desk.story("in")[-2:] == [("traded", 1, last), ("cancelled", "drill-through")]


def test_with_no_opposite_side_the_same_side_is_the_reference(desk):
    desk.buy("A", 1, A, "1.00")
    desk.buy("B", 1, B, "1.00")
    desk.sell("inside", 1, A_PLUS_B, "2.03")
    desk.sell("outside", 1, A_PLUS_B, "2.04")
    desk.buy("in", 2, A_PLUS_B)
    assert desk.story("in") == [("traded", 1, "2.03"), ("cancelled", "drill-through")]


def test_with_neither_side_there_is_no_range(desk):
    desk.sell("near", 1, A_PLUS_B, "2.00")
    desk.sell("far", 1, A_PLUS_B, "4.00")
    desk.buy("in", 2, A_PLUS_B)
    assert desk.story("in") == [("traded", 1, "2.00"), ("traded", 1, "4.00")]


def test_the_limit_is_named_in_the_senders_own_terms():
    desk = Desk()
    ladder(desk)
    desk.buy("B", 10, B, "0.50")
    desk.sell("in", 8, (Leg(B, 1), Leg(A, -1)))
    assert "Low Limit, -0.53" in desk.of_type(OrderCancelled)[0].text

"""Rule 7240(b)(3)(iii). On BOX, A+B is 2.00 by 2.10. An away offer makes the cNBO 2.09."""

import pytest

from boxsim.model.instruments import Leg
from tests.support.desk import A_PLUS_B, Desk
from tests.support.market import A, B, C

EXPOSED_THEN_CANCELLED = [("exposed", 5, "2.09"), ("cancelled", "nbbo-protection")]


@pytest.fixture
def market(desk, legs):
    desk.away(A, ask="1.03")
    return desk


def test_inside_the_cnbbo_it_trades(market):
    market.sell("resting", 5, A_PLUS_B, "2.09")
    market.buy("in", 5, A_PLUS_B)
    assert market.story("in") == [("traded", 5, "2.09")]


@pytest.mark.parametrize("order", [{"price": "2.10"}, {"kind": "market"}, {"kind": "box-top"}])
def test_executable_on_box_only_at_a_worse_price(market, order):
    market.buy("in", 5, A_PLUS_B, handling="route", **order)
    market.wait(999)
    assert market.book(A_PLUS_B) == ([], [])
    assert market.story("in") == EXPOSED_THEN_CANCELLED[:1]
    market.wait(1)
    assert market.story("in") == EXPOSED_THEN_CANCELLED


def test_a_leg_too_small_for_a_unit_leaves_only_a_worse_price(desk, legs):
    desk.replace("A offer", 1, "1.04")
    desk.sell("A deeper", 10, A, "1.05")
    desk.buy("in", 2, (Leg(A, 2), Leg(B, 1)), "3.16")
    assert desk.story("in") == [("exposed", 2, "3.14")]


@pytest.mark.parametrize("kind", ["limit", "market", "box-top"])
def test_executable_only_against_the_cnbbo(desk, kind):
    desk.away(A, ask="1.03")
    desk.away(B, ask="1.06")
    desk.buy("in", 5, A_PLUS_B, "2.11" if kind == "limit" else None, kind=kind)
    desk.wait(1_000)
    assert desk.story("in") == ([] if kind == "limit" else EXPOSED_THEN_CANCELLED)
    assert desk.book(A_PLUS_B)[0] == [(5, "2.11")] * (kind == "limit")


def test_not_executable_at_all(market):
    market.buy("limit", 5, A_PLUS_B, "2.08")
    market.buy("market", 5, (Leg(A, 1), Leg(C, 1)))
    assert market.book(A_PLUS_B)[0] == [(5, "2.08")]
    assert market.story("market") == [("cancelled", "no-liquidity")]


def test_an_exposed_order_trades_with_complex_orders_and_book_interest(market):
    market.buy("in", 5, A_PLUS_B, "2.10")
    market.sell("complex", 1, A_PLUS_B, "2.05")
    market.sell("leg", 2, A, "1.02")
    market.away(A)
    assert market.trades() == [("complex", "in", 1, "2.09"), ("in", "book", 2, "2.08")]


def test_it_trades_with_a_resting_order_once_the_away_market_allows(market):
    market.buy("in", 5, A_PLUS_B, "2.10")
    market.away(A, ask="1.01")
    market.sell("above the new cNBO", 2, A_PLUS_B, "2.08")
    market.sell("rests", 2, A_PLUS_B, "2.10")
    assert market.trades() == []
    market.away(A, ask="1.03")
    assert [trade[2] for trade in market.trades()] == [2]


@pytest.mark.parametrize(
    ("order", "reason"),
    [
        ({"duration": "fill-and-kill"}, "fill-and-kill"),
        ({"handling": "no-exposure"}, "nbbo-protection"),
    ],
)
def test_orders_that_are_never_exposed(market, order, reason):
    market.buy("in", 5, A_PLUS_B, "2.10", **order)
    assert market.story("in") == [("cancelled", reason)]


def test_nothing_is_exposed_beyond_the_drill_through_range(market):
    market.away(A, ask="1.08")
    market.sell("A deeper", 10, A, "1.09")
    market.sell("B behind", 10, B, "1.06")
    market.buy("in", 15, A_PLUS_B)
    assert market.story("in") == [("traded", 10, "2.10"), ("cancelled", "drill-through")]


class TestExposureOnEntry:
    @pytest.fixture
    def desk(self, mirrored):
        return Desk(mirrored, expose_complex_on_entry=True)

    def test_it_is_exposed_at_its_limit_without_legging_orders_and_then_booked(self, desk, legs):
        desk.buy("in", 5, A_PLUS_B, "2.08")
        assert (desk.story("in"), desk.derived(A)) == ([("exposed", 5, "2.08")], ([], []))
        desk.sell("response", 2, A_PLUS_B, "2.07")
        desk.wait(1_000)
        assert desk.trades() == [("response", "in", 2, "2.08")]
        assert (desk.book(A_PLUS_B)[0], desk.derived(A)[0]) == ([(3, "2.08")], [(3, "1.02")])

    @pytest.mark.parametrize(("price", "handling"), [("2.00", "route"), ("2.08", "no-exposure")])
    def test_unless_it_is_no_better_than_the_cnbb_or_opts_out(self, desk, legs, price, handling):
        desk.buy("in", 5, A_PLUS_B, price, handling=handling)
        assert desk.book(A_PLUS_B)[0] == [(5, price)]

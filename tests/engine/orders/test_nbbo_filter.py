"""Rule 7130(b): exposure, routing, and the away quotes that count."""

import pytest

from boxsim.model.commands import ExcludeAwayMarket
from boxsim.model.events import AuctionEnded, Traded
from boxsim.model.terms import Condition
from tests.support.desk import A_PLUS_B, Desk
from tests.support.market import NICKEL, A


@pytest.fixture
def market(desk):
    """C is 1.00 by 1.05 for ten, and BOX offers five at 1.06."""
    desk.away(A, "1.00", "1.05")
    desk.sell("BOX", 5, A, "1.06")
    return desk


def test_box_goes_first_at_the_nbbo_and_the_rest_is_exposed_outside_the_bbo(market):
    market.sell("at the NBBO", 5, A, "1.05")
    market.buy("in", 12, A, "1.06")
    assert market.story("in") == [("traded", 5, "1.05"), ("exposed", 7, "1.05")]
    assert market.book(A) == ([], [(5, "1.06")])


def test_one_that_is_not_routable_is_cancelled_when_its_exposure_ends(market):
    market.buy("in", 12, A, "1.06")
    market.wait(999)
    assert market.cancellations() == []
    market.wait(1)
    assert market.story("in") == [("exposed", 12, "1.05"), ("cancelled", "nbbo-protection")]


def test_a_routable_one_takes_the_quote_and_carries_on(market):
    market.buy("in", 20, A, "1.06", handling="route")
    market.wait(1_000)
    assert market.story("in") == [
        ("exposed", 20, "1.05"),
        ("filled at C", 10, "1.05"),
        ("traded", 5, "1.06"),
    ]
    assert market.book(A) == ([(5, "1.06")], [])


def test_routing_reduces_the_quote(market):
    for name in ("first", "second"):
        market.buy(name, 7, A, "1.05", handling="route")
    market.wait(1_000)
    assert market.story("first")[1:] == [("filled at C", 7, "1.05")]
    assert market.story("second")[1:] == [("filled at C", 3, "1.05")]
    assert market.book(A)[0] == [(4, "1.05")]


@pytest.mark.parametrize("available", [0, 2])
def test_a_short_fill_removes_only_that_side(market, available):
    market.away(A, "1.00", "1.05", available=available)
    market.buy("in", 4, A, "1.05", handling="route")
    market.wait(1_000)
    assert market.story("in")[1:] == [("filled at C", available, "1.05")]
    assert market.book(A)[0] == [(4 - available, "1.05")]
    market.cancel("in")
    market.sell("other side", 1, A, "1.00")
    assert market.story("other side") == [("exposed", 1, "1.00")]


def test_an_opposite_order_trades_at_the_exposure_price(market):
    market.buy("in", 12, A, "1.08")
    market.sell("too dear", 1, A, "1.06")
    market.sell("part", 5, A, "1.02")
    market.sell("the rest", 9, A, "1.05")
    assert market.trades() == [("part", "in", 5, "1.05"), ("the rest", "in", 7, "1.05")]
    assert market.sequencer.next_deadline_ns() is None


def test_an_exposed_order_never_trades_through_a_quote_that_moved(market):
    market.buy("in", 12, A, "1.05")
    market.away(A, "1.00", "1.03")
    market.sell("above the new offer", 2, A, "1.04")
    market.sell("below it", 1, A, "1.01")
    assert market.trades() == [("below it", "in", 1, "1.03")]
    market.away(A, "1.00", "1.05")
    assert market.trades()[1:] == [("in", "above the new offer", 2, "1.04")]


def test_if_the_quote_has_gone_it_is_booked_in_its_own_time(market):
    market.buy("in", 3, A, "1.05")
    market.away(A)
    market.buy("later", 3, A, "1.05")
    market.wait(1_000)
    market.sell("seller", 4, A, "1.05")
    assert market.trades() == [("seller", "in", 3, "1.05"), ("seller", "later", 1, "1.05")]


def test_a_decrease_keeps_the_exposure_and_any_other_change_starts_over(market):
    market.buy("smaller", 5, A, "1.05")
    market.buy("larger", 5, A, "1.05")
    market.buy("passive", 5, A, "1.05")
    market.wait(600)
    market.replace("smaller", 4, "1.05")
    market.replace("larger", 6, "1.05")
    market.replace("passive", 5, "1.04")
    market.wait(400)
    assert market.cancellations() == [("smaller", "nbbo-protection")]
    assert market.book(A)[0] == [(5, "1.04")]
    market.wait(600)
    assert market.cancellations()[1:] == [("larger", "nbbo-protection")]


def test_with_no_exposure_time_it_is_routed_at_once(mirrored):
    desk = Desk(mirrored, exposure_ms=0)
    desk.away(A, ask="1.05")
    desk.buy("in", 3, A, handling="route")
    assert desk.story("in") == [("filled at C", 3, "1.05")]


def test_fill_and_kill_is_neither_exposed_nor_routed(market):
    market.buy("in", 3, A, "1.06", duration="fill-and-kill", handling="route")
    assert market.story("in") == [("cancelled", "fill-and-kill")]


def test_box_top_takes_the_away_price_as_its_limit(market):
    market.buy("in", 12, A, kind="box-top", handling="route")
    market.wait(1_000)
    assert market.book(A) == ([(2, "1.05")], [(5, "1.06")])


def test_box_top_rests_on_boxs_own_tick(desk):
    desk.mirror_cents = 200
    desk.away(NICKEL, ask="1.03")
    desk.buy("in", 12, NICKEL, kind="box-top", handling="route")
    desk.wait(1_000)
    assert desk.book(NICKEL) == ([(2, "1.00")], [])


def test_an_iso_trades_through(market):
    market.buy("in", 7, A, "1.06", duration="fill-and-kill", handling="iso")
    assert market.story("in") == [("traded", 5, "1.06"), ("cancelled", "fill-and-kill")]
    assert market.of_type(Traded)[0].condition is Condition.ISO


def test_a_no_filter_order_trades_through_and_rests(market):
    market.buy("in", 7, A, "1.06", handling="no-filter")
    assert market.book(A) == ([(2, "1.06")], [])


@pytest.mark.parametrize(
    "order",
    [
        {"handling": "iso"},
        {"handling": "iso", "duration": "fill-and-kill", "price": None},
        {"handling": "iso", "duration": "fill-and-kill", "instrument": A_PLUS_B},
        {"handling": "no-filter", "account": "C"},
        {"handling": "no-filter", "account": "F"},
        {"handling": "no-filter", "price": None},
    ],
)
def test_who_may_not_skip_the_filter(desk, order):
    refusal = desk.buy("in", **{"quantity": 1, "instrument": A, "price": "1.00"} | order)
    assert refusal.reason == "invalid-handling"


def test_the_nbbo_is_the_best_of_each_exchanges_latest_quote(desk):
    desk.away(A, ask="1.03", exchange="C")
    desk.away(A, ask="1.04", exchange="X")
    desk.away(A, ask="1.09", exchange="C")
    desk.buy("in", 1, A, "1.05")
    assert desk.story("in") == [("exposed", 1, "1.04")]


@pytest.mark.parametrize("condition", ["non-firm", "indicative", "rotation", "halted"])
def test_a_quote_that_is_not_firm_does_not_count(market, condition):
    market.away(A, "1.00", "1.05", condition=condition)
    market.buy("in", 1, A, "1.06")
    assert market.story("in") == [("traded", 1, "1.06")]


def test_an_excluded_market_does_not_count_until_it_is_restored(market):
    market.submit(ExcludeAwayMarket("XYZ", "C", True))
    market.away(A, "1.00", "1.04")
    market.buy("while excluded", 1, A, "1.06")
    market.submit(ExcludeAwayMarket("XYZ", "C", False))
    market.submit(ExcludeAwayMarket("ABC", "C", True))
    market.buy("after", 1, A, "1.06")
    assert market.story("while excluded") == [("traded", 1, "1.06")]
    assert market.story("after") == [("exposed", 1, "1.04")]


def test_nothing_is_routed_to_an_excluded_market(market):
    market.away(A, ask="1.05", exchange="X")
    market.submit(ExcludeAwayMarket("XYZ", "C", True))
    market.buy("in", 1, A, handling="route")
    market.wait(1_000)
    assert market.story("in")[1:] == [("filled at X", 1, "1.05")]


def test_the_filter_is_off_while_the_nbbo_is_crossed(market):
    market.away(A, bid="1.06", exchange="X")
    market.buy("in", 1, A, "1.06")
    assert [trade.crossed_market for trade in market.of_type(Traded)] == [True]


class TestWithAPip:
    def test_an_exposed_order_competes_at_its_exposure_price(self, market):
        market.buy("exposed", 4, A, "1.08", firm="MM2")
        market.auction(10, A, "1.02")
        market.wait()
        assert market.allocation() == [("exposed", 4, "1.05"), ("primary", 6, "1.02")]

    def test_one_on_the_agencys_side_ends_the_auction_when_its_exposure_does(self, market):
        market.sell("exposed", 4, A, "1.00", firm="MM2")
        market.wait(950)
        market.auction(10, A, "1.02")
        market.wait(50)
        assert [end.early for end in market.of_type(AuctionEnded)] == [True]
        assert market.allocation() == [("primary", 10, "1.02")]

    def test_the_initiators_own_exposed_order_takes_no_part(self, market):
        market.buy("own", 4, A, "1.05", firm="FIRM1")
        market.wait(950)
        market.auction(10, A, "1.02")
        market.wait()
        assert market.allocation() == [("primary", 10, "1.02")]

"""Rule 7070: pre-opening and the opening match. Each price is worked out in its comment."""

import pytest

from boxsim.model.events import Traded
from boxsim.model.terms import Condition
from tests.support.desk import A_PLUS_B, Desk
from tests.support.market import NICKEL, A


@pytest.fixture
def early(desk):
    desk.phase("pre-opening")
    return desk


def after_a_close_at(price, mirrored=False, series=A):
    desk = Desk(mirrored)
    desk.auction(1, series, price)
    desk.roll()
    desk.phase("pre-opening", None)
    desk.events.clear()
    return desk


def opened(desk):
    desk.phase("trading", None)
    return {price for *_, price in desk.trades()}, sum(each[2] for each in desk.trades())


def test_most_volume_comes_first(early):
    # 10 trade at 1.00, 25 at 1.01, 20 at 1.02 and 10 at 1.03.
    for quantity, price in [(10, "1.03"), (10, "1.02"), (30, "1.01")]:
        early.buy(price, quantity, A, price)
    for quantity, price in [(10, "1.00"), (15, "1.01"), (5, "1.04")]:
        early.sell(price, quantity, A, price)
    assert early.trades() == []
    assert early.book(A) == ([(50, "1.01")], [(25, "1.01"), (5, "1.04")])
    assert opened(early) == ({"1.01"}, 25)
    assert early.book(A) == ([(25, "1.01")], [(5, "1.04")])
    assert {trade.condition for trade in early.of_type(Traded)} == {Condition.OPENING}


def test_then_least_imbalance_though_nobody_has_that_limit(mirrored):
    # 10 trade from 1.00 to 1.04. Only at 1.02 are neither the 3 nor the 4 left over.
    desk = after_a_close_at("1.04", mirrored)
    desk.buy("bid", 10, A, "1.04")
    desk.buy("low bid", 3, A, "1.01")
    desk.sell("offer", 10, A, "1.00")
    desk.sell("high offer", 4, A, "1.03")
    assert opened(desk) == ({"1.02"}, 10)


@pytest.mark.parametrize(("close", "price"), [("0.50", "1.00"), ("1.03", "1.03"), ("2", "1.10")])
def test_then_nearest_the_previous_close(mirrored, close, price):
    desk = after_a_close_at(close, mirrored)
    desk.buy("bid", 10, A, "1.10")
    desk.sell("offer", 10, A, "1.00")
    assert opened(desk) == ({price}, 10)


@pytest.mark.parametrize(
    ("close", "price"), [("2.97", "2.95"), ("2.98", "3.00"), ("3.05", "3.00"), ("3.06", "3.10")]
)
def test_the_price_is_on_the_tick(close, price):
    desk = after_a_close_at(close, series=NICKEL)
    desk.buy("bid", 1, NICKEL, "3.50")
    desk.sell("offer", 1, NICKEL, "2.50")
    assert opened(desk) == ({price}, 1)


@pytest.mark.parametrize(("bid", "price"), [("1.10", "1.05"), (None, "1.00")])
def test_with_no_previous_close_the_limits_stand_in(early, bid, price):
    early.buy("bid", 10, A, bid)
    early.sell("offer", 10, A, "1.00")
    early.sell("far away", 10, A, "4.00")
    assert opened(early) == ({price}, 10)


def test_market_then_market_on_opening_then_price_and_time(early):
    early.buy("limit", 5, A, "1.00")
    early.buy("better limit", 5, A, "1.01")
    early.buy("on opening", 5, A, kind="market-on-opening")
    early.buy("market", 5, A)
    early.sell("offer", 17, A, "1.00")
    early.phase("trading")
    assert [(maker, quantity) for _, maker, quantity, _ in early.trades()] == [
        ("market", 5),
        ("on opening", 5),
        ("better limit", 5),
        ("limit", 2),
    ]


def test_what_is_left_of_market_on_opening_rests_in_its_own_time(mirrored):
    desk = after_a_close_at("1.00", mirrored)
    desk.buy("on opening", 9, A, kind="market-on-opening")
    desk.buy("market", 4, A)
    desk.sell("offer", 3, A, "1.00")
    desk.buy("limit", 1, A, "1.01")
    # 3 trade from 1.00 up, and from 1.02 the limit bid adds nothing to the imbalance.
    assert opened(desk) == ({"1.02"}, 3)
    assert desk.cancellations() == [("market", "no-liquidity")]
    assert desk.book(A) == ([(9, "1.02"), (1, "1.01")], [])


def test_orders_without_a_price_need_a_previous_close(early):
    for desk, prices in [(early, set()), (after_a_close_at("1.23", early.mirrored), {"1.23"})]:
        desk.buy("buy", 2, A, kind="market-on-opening")
        desk.sell("sell", 2, A)
        assert desk.book(A)[0] == [(2, min(prices, default="any"))]
        assert opened(desk)[0] == prices
        assert desk.book(A) == ([], [])


def test_the_theoretical_price_follows_changes(early):
    early.buy("bid", 10, A, "1.10")
    early.sell("offer", 10, A, "1.00")
    early.replace("bid", 10, "1.04")
    assert early.book(A) == ([(10, "1.02")], [(10, "1.02")])
    early.cancel("bid")
    assert early.book(A) == ([], [(10, "1.00")])


def test_away_quotes_play_no_part(early):
    early.away(A, "0.90", "0.95")
    early.quote("q", A, (5, "1.00"), (5, "1.05"))
    early.sell("offer", 5, A, "1.00", firm="FIRM1")
    assert opened(early) == ({"1.00"}, 5)


def test_what_pre_opening_refuses(early):
    refusals = [
        early.buy("x", 1, A_PLUS_B, "2.00"),
        early.buy("x", 1, A, kind="box-top"),
        early.buy("x", 1, A, "1.00", duration="fill-and-kill"),
        early.cross(1, A, "1.00"),
        early.auction(1, A, "1.00"),
    ]
    assert {refusal.reason for refusal in refusals} == {"wrong-phase"}


def test_market_on_opening_is_only_for_a_series_in_pre_opening(desk):
    assert desk.buy("x", 1, A, kind="market-on-opening").reason == "wrong-phase"
    assert desk.buy("x", 1, A_PLUS_B, kind="market-on-opening").reason == "invalid-type"

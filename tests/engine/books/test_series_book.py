import pytest

from boxsim.model.events import BookChanged, Level, OrderAccepted, OrderState, Party, Traded
from boxsim.model.terms import Account, Role, Side
from tests.support.desk import Desk
from tests.support.market import NICKEL, PENNY, A


def test_a_trade_as_a_whole_list_of_events():
    desk = Desk()
    desk.sell("resting", 10, A, "1.05", firm="FIRM2", account="C")
    desk.events.clear()
    desk.buy("incoming", 4, A, "1.10")
    maker = Account.MARKET_MAKER
    assert desk.events == [
        OrderAccepted(
            OrderState(2, "MM1", "incoming", A, Side.BUY, 4, 110, maker, Role.NONE, None), 1
        ),
        Traded(1, A, 105, 4, Party(2, maker), Party(1, Account.PUBLIC_CUSTOMER)),
        BookChanged(A, (), (Level(105, 6, 1, 6, 1),)),
    ]


def test_price_then_time_at_the_resting_price(desk):
    desk.sell("dear", 5, A, "1.06")
    desk.sell("first", 5, A, "1.05")
    desk.sell("customer", 5, A, "1.05", firm="FIRM2", account="C")
    desk.sell("too dear", 5, A, "1.08")
    desk.buy("in", 20, A, "1.07")
    assert desk.trades() == [
        ("in", "first", 5, "1.05"),
        ("in", "customer", 5, "1.05"),
        ("in", "dear", 5, "1.06"),
    ]
    assert desk.book(A) == ([(5, "1.07")], [(5, "1.08")])


@pytest.fixture
def two_levels(desk):
    desk.sell("near", 5, A, "1.05")
    desk.sell("far", 5, A, "1.06")
    return desk


def test_a_market_order_goes_level_by_level_and_the_rest_is_cancelled(two_levels):
    two_levels.buy("in", 12, A)
    assert two_levels.trades() == [("in", "near", 5, "1.05"), ("in", "far", 5, "1.06")]
    assert two_levels.cancellations() == [("in", "no-liquidity")]


def test_box_top_takes_the_best_level_and_rests_there(two_levels):
    two_levels.buy("in", 12, A, kind="box-top")
    assert two_levels.trades() == [("in", "near", 5, "1.05")]
    assert two_levels.book(A) == ([(7, "1.05")], [(5, "1.06")])


def test_box_top_with_nothing_to_take_is_cancelled(desk):
    desk.buy("in", 12, A, kind="box-top")
    assert desk.cancellations() == [("in", "no-liquidity")]


def test_fill_and_kill_never_rests(two_levels):
    two_levels.buy("in", 12, A, "1.05", duration="fill-and-kill")
    assert two_levels.trades() == [("in", "near", 5, "1.05")]
    assert two_levels.cancellations() == [("in", "fill-and-kill")]
    assert two_levels.book(A) == ([], [(5, "1.06")])


@pytest.mark.parametrize(
    ("changes", "ahead"),
    [
        ([(4, "1.00", None)], "first"),
        ([(5, "1.00", None)], "first"),
        ([(6, "1.00", None)], "second"),
        ([(4, "1.00", "C")], "second"),
        ([(5, "0.99", None), (5, "1.00", None)], "second"),
    ],
)
def test_only_a_size_decrease_keeps_priority(desk, changes, ahead):
    desk.buy("first", 5, A, "1.00")
    desk.buy("second", 5, A, "1.00")
    for quantity, price, account in changes:
        assert desk.replace("first", quantity, price, account=account) is None
    desk.sell("in", 1, A, "1.00")
    assert desk.trades() == [("in", ahead, 1, "1.00")]
    assert desk.book(A)[0] == [(quantity + 4, "1.00")]


def test_a_replace_counts_fills_in_its_total_and_may_trade(two_levels):
    two_levels.buy("in", 8, A, "1.05")
    assert two_levels.replace("in", 5, "1.05").reason == "invalid-quantity"
    two_levels.replace("in", 7, "1.06")
    assert two_levels.trades() == [("in", "near", 5, "1.05"), ("in", "far", 2, "1.06")]


def test_only_the_owner_cancels_and_only_once(two_levels):
    assert two_levels.cancel("near", firm="MM2").reason == "unknown-order"
    assert two_levels.replace("near", 1, "1.05", firm="MM2").reason == "unknown-order"
    assert two_levels.cancel("near") is None
    assert two_levels.cancel("near").reason == "unknown-order"
    assert two_levels.book(A) == ([], [(5, "1.06")])


@pytest.mark.parametrize(
    ("series", "good", "bad"),
    [
        (NICKEL, ["0.05", "2.95", "3.00", "3.10"], ["0.01", "2.99", "3.05"]),
        (PENNY, ["0.01", "2.99", "3.00", "3.05"], ["3.01"]),
        (A, ["0.01", "3.01", "9999.99"], ["0.00", "-0.01", "10000.00"]),
    ],
)
def test_rule_7050_ticks(series, good, bad):
    desk = Desk()
    assert [desk.buy("x", 1, series, price) for price in good] == [None] * len(good)
    assert {desk.buy("x", 1, series, price).reason for price in bad} == {"invalid-price"}


@pytest.mark.parametrize(
    ("order", "reason"),
    [
        ({"instrument": "XYZ350119C00051000"}, "unknown-instrument"),
        ({"quantity": 0}, "invalid-quantity"),
        ({"quantity": -1}, "invalid-quantity"),
        ({"quantity": 1_000_000}, "invalid-quantity"),
        ({"price": None, "kind": "limit"}, "invalid-price"),
        ({"kind": "market"}, "invalid-price"),
        ({"firm": "FIRM1", "account": "M"}, "invalid-account"),
        ({"firm": "NOBODY"}, "unknown-participant"),
    ],
)
def test_a_refusal_is_the_only_event(order, reason):
    desk = Desk()
    refusal = desk.buy("x", **{"quantity": 1, "instrument": A, "price": "1.00"} | order)
    assert (refusal.reason, desk.events) == (reason, [refusal])

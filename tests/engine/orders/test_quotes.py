import pytest

from boxsim.model.commands import CancelQuotes, Quote, QuoteSide, SetQuotes
from tests.support.desk import Desk
from tests.support.market import NICKEL, A, B


def test_a_quote_is_replaced_whole(desk):
    desk.quote("one", A, (10, "1.00"), (10, "1.05"))
    desk.quote("other firm", A, (1, "0.90"), (1, "1.20"), firm="MM2")
    desk.quote("two", A, bid=(7, "1.06"))
    assert desk.trades() == []
    assert desk.book(A) == ([(7, "1.06"), (1, "0.90")], [(1, "1.20")])


@pytest.mark.parametrize(("size", "ahead"), [(7, "one bid"), (8, "one bid"), (9, "order")])
def test_a_side_keeps_its_place_for_no_more_than_it_has_left(desk, size, ahead):
    desk.quote("one", A, (10, "1.00"), (10, "1.05"))
    desk.buy("order", 1, A, "1.00", firm="MM2")
    desk.sell("first", 2, A, "1.00", firm="FIRM1")
    desk.quote("two", A, (size, "1.00"), (10, "1.06"))
    assert desk.book(A) == ([(size + 1, "1.00")], [(10, "1.06")])
    desk.sell("second", 1, A, "1.00", firm="FIRM1")
    assert desk.trades()[1] == ("second", ahead, 1, "1.00")


def test_a_side_trades_and_is_filtered_like_an_order(desk):
    desk.sell("offer", 3, A, "1.02", firm="FIRM1")
    desk.away(A, ask="1.03")
    desk.quote("q", A, (10, "1.03"), (10, "1.05"))
    desk.wait(1_000)
    assert desk.story("q bid") == [
        ("traded", 3, "1.02"),
        ("exposed", 7, "1.03"),
        ("cancelled", "nbbo-protection"),
    ]
    assert desk.book(A) == ([], [(10, "1.05")])


def test_the_initiators_earlier_quote_takes_no_part_in_its_auction(desk):
    desk.quote("q", A, (10, "1.00"), (10, "1.05"))
    desk.auction(10, A, "1.00", firm="MM1")
    desk.wait()
    assert desk.allocation() == [("primary", 10, "1.00")]


GOOD = Quote(B, QuoteSide(100, 1), None)


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (Quote(A, QuoteSide(105, 1), QuoteSide(105, 1)), "crossed-quote"),
        (Quote(NICKEL, None, QuoteSide(101, 1)), "invalid-price"),
        (Quote(A, QuoteSide(100, 1_000_000), None), "invalid-quantity"),
        (Quote("XYZ350119C00051000", None, None), "unknown-instrument"),
        (GOOD, "invalid-field"),
    ],
)
def test_one_bad_quote_refuses_them_all(bad, reason):
    desk = Desk()
    refusal = desk.submit(SetQuotes("MM1", "q", (GOOD, bad)))
    assert (refusal.reason, refusal.entry, desk.events) == (reason, 1, [refusal])


def test_only_a_market_maker_quotes(desk):
    assert desk.quote("q", A, (1, "1.00"), firm="FIRM1").reason == "invalid-account"


@pytest.mark.parametrize(
    ("named", "gone"),
    [({"series": (A,)}, [A]), ({"roots": ("XYZ",)}, [A, B]), ({}, [A, B, NICKEL])],
)
def test_cancelling_leaves_orders_and_other_firms_alone(named, gone):
    desk = Desk()
    desk.buy("order", 1, A, "1.00")
    desk.quote("other firm", A, (1, "1.00"), firm="MM2")
    for series in (A, B, NICKEL):
        desk.quote(series, series, ask=(1, "2.00"))
    desk.submit(CancelQuotes("MM1", "z", **named))
    assert desk.cancellations() == [(f"{series} offer", "requested") for series in gone]

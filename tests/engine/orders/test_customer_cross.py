"""Rule 7110(c)(5). The examples of SR-BOX-2017-10 are bundled scenarios."""

import pytest

from tests.support.desk import A_PLUS_B
from tests.support.market import NICKEL, A, B, C


def market(desk):
    desk.away(A, "3.08", "3.13")
    desk.buy("bid", 10, A, "3.08")
    desk.sell("offer", 10, A, "3.13")


@pytest.mark.parametrize(("account", "refused"), [("C", True), ("T", False), ("W", False)])
def test_only_a_public_customer_has_priority_wherever_it_is_in_line(desk, account, refused):
    market(desk)
    desk.buy("second in line", 1, A, "3.08", account=account)
    assert bool(desk.cross(1, A, "3.08")) == refused


def test_an_empty_market_bounds_nothing(desk):
    assert desk.cross(1, A, "0.01") is None
    assert desk.trades() == [("buyer", "seller", 1, "0.01")]


@pytest.mark.parametrize(
    ("cross", "reason"),
    [
        ((1, A, "3.14"), "outside-bbo"),
        ((1, A, "3.07"), "outside-bbo"),
        ((1, A, "3.12"), "trade-through"),
        ((1, A, "3.09"), "trade-through"),
        ((1, A, "3.10", "CT"), "invalid-account"),
        ((1, A, "3.10", "FC"), "invalid-account"),
        ((0, A, "3.10"), "invalid-quantity"),
        ((1, NICKEL, "2.01"), "invalid-price"),
        ((1, A_PLUS_B, "4.00"), "invalid-type"),
    ],
)
def test_refusals(desk, cross, reason):
    market(desk)
    desk.away(A, "3.10", "3.11", exchange="X")
    assert desk.cross(*cross).reason == reason
    assert desk.trades() == []


@pytest.mark.parametrize(
    ("instrument", "price", "crossed", "reason"),
    [
        (A, "3.10", A, "auction-running"),
        (A_PLUS_B, "5.00", A, "auction-running"),
        (A_PLUS_B, "5.00", C, None),
        (B, "3.10", A, None),
    ],
)
def test_an_auction_on_the_series_or_with_it_as_a_leg(desk, instrument, price, crossed, reason):
    assert desk.auction(1, instrument, price) is None
    refusal = desk.cross(1, crossed, "3.10")
    assert (refusal and refusal.reason) == reason
    desk.wait()
    assert desk.cross(1, crossed, "3.10") is None


def test_an_exposed_order(desk):
    market(desk)
    desk.buy("exposed", 20, A, "3.13")
    assert desk.cross(1, A, "3.10").reason == "order-exposed"
    desk.wait(1_000)
    assert desk.cross(1, A, "3.10") is None

"""A BOX-Top order's sender never named its price, so may repeat its terms without one."""

import pytest

from tests.support.market import A


@pytest.fixture
def topped(desk):
    """The order "top" has bought 1 at 1.00, and bids there for 4 more, ahead of "later"."""
    desk.sell("near", 1, A, "1.00")
    desk.sell("far", 1, A, "1.02")
    desk.buy("top", 5, A, kind="box-top")
    desk.buy("later", 5, A, "1.00")
    desk.events.clear()
    return desk


def test_a_size_decrease_keeps_its_price_and_its_priority(topped):
    assert topped.replace("top", 4, None) is None
    assert topped.book(A) == ([(8, "1.00")], [(1, "1.02")])
    topped.sell("in", 1, A, "1.00")
    assert topped.trades() == [("in", "top", 1, "1.00")]


def test_a_size_increase_takes_the_top_anew(topped):
    assert topped.replace("top", 6, None) is None
    assert topped.trades() == [("top", "far", 1, "1.02")]


def test_once_replaced_as_a_limit_order_it_is_one(topped):
    assert topped.replace("top", 5, "1.00") is None
    assert topped.replace("top", 4, None) is None
    assert topped.trades() == [("top", "far", 1, "1.02")]

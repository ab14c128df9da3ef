"""Rule 8040. A customer's order to sell ten at 1.00 is directed to MM1, whose firm is 0101."""

import pytest

from boxsim.model.commands import BeginSession, EndSession, ReleaseOrder
from tests.support.desk import A_PLUS_B
from tests.support.market import A, B

DIRECTED, BOOK_FILL = ("directed", "0101"), ("traded", 10, "1.00")


def direct(desk, price="1.00", instrument=A, **options):
    options = {"firm": "FIRM1", "account": "C", "to": "0101"} | options
    return desk.sell("in", 10, instrument, price, **options)


@pytest.fixture
def market(desk):
    desk.buy("bid", 10, A, "1.00", firm="MM2")
    desk.submit(BeginSession("MM1"))
    return desk


@pytest.fixture
def held(market):
    direct(market)
    return market


def test_unanswered_it_goes_to_the_book_after_a_second(held):
    held.wait(999)
    assert held.story("in") == [DIRECTED]
    held.wait(1)
    assert held.story("in") == [DIRECTED, BOOK_FILL]


def test_only_the_named_market_maker_releases_it(held):
    order_id = held.order_id("in")
    assert held.submit(ReleaseOrder("MM2", order_id)).reason == "unknown-order"
    assert held.submit(ReleaseOrder("MM1", order_id)) is None
    assert held.story("in") == [DIRECTED, BOOK_FILL]


def test_a_market_maker_that_is_logged_out_holds_nothing(held):
    held.submit(EndSession("MM1"))
    assert held.story("in") == [DIRECTED, BOOK_FILL]
    held.buy("bid", 10, A, "1.00")
    direct(held)
    assert held.story("in") == [BOOK_FILL]


@pytest.mark.parametrize("price", ["1.00", None])
def test_it_starts_a_pip_that_outlasts_the_hold(market, price):
    direct(market, price)
    market.wait(950)
    assert market.auction(10, A, "1.01", firm="MM1", directed="in") is None
    market.improve("improver", 4, "1.02")
    assert market.cancel("in").reason == "change-not-allowed"
    market.wait()
    assert market.story("in") == [DIRECTED, ("traded", 4, "1.02"), ("traded", 6, "1.01")]


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ({"firm": "MM2"}, "unknown-order"),
        ({"quantity": 9}, "auction-terms"),
        ({"instrument": B}, "auction-terms"),
        ({"price": "1.04"}, "auction-terms"),
        ({"kind": "facilitation"}, "auction-terms"),
        ({"surrender": 11}, "auction-terms"),
    ],
)
def test_a_refused_pip_leaves_it_held(market, terms, reason):
    direct(market, "1.05")
    pip = {"quantity": 10, "instrument": A, "price": "1.05", "firm": "MM1", "directed": "in"}
    assert market.auction(**pip | terms).reason == reason
    assert market.book(A)[1] == []
    assert market.auction(**pip) is None


def test_its_sender_may_cancel_it(held):
    held.cancel("in")
    held.wait(1_000)
    assert held.story("in") == [DIRECTED, ("cancelled", "requested")]


def test_any_change_sends_it_to_the_book(held):
    held.replace("in", 9, "1.00")
    assert held.story("in") == [DIRECTED, ("traded", 9, "1.00")]


def test_a_halt_cancels_it_and_pre_opening_books_it(held):
    held.phase("pre-opening")
    assert held.story("in") == [DIRECTED, ("cancelled", "trading-stopped")]
    direct(held, "1.05")
    assert held.book(A)[1] == [(10, "1.05")]


@pytest.mark.parametrize(
    "order",
    [
        {"instrument": A_PLUS_B},
        {"firm": "MM2", "account": "M"},
        {"duration": "session"},
        {"duration": "fill-and-kill"},
        {"to": "0002"},
    ],
)
def test_what_cannot_be_directed(market, order):
    assert direct(market, **order).reason == "invalid-direction"

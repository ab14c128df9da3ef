"""Rule 7150(h): a Public Customer bids 1.00 for ten, and up to 1.04 in a PIP."""

import pytest

from boxsim.model.events import CustomerPipMoved
from tests.support.desk import A_PLUS_B
from tests.support.market import A


@pytest.fixture
def market(desk):
    desk.buy("customer", 10, A, "1.00", firm="FIRM2", account="C", pip="1.04")
    return desk


def test_it_matches_the_start_price_and_its_fill_reduces_the_book_order(market):
    market.auction(6, A, "1.01")
    market.wait()
    assert market.allocation() == [("customer", 6, "1.01")]
    assert market.book(A)[0] == [(4, "1.00")]


@pytest.mark.parametrize(
    ("best", "fills"),
    [
        ("1.03", [("customer", 10, "1.03"), ("improver", 15, "1.03")]),
        ("1.06", [("improver", 15, "1.06"), ("customer", 10, "1.04")]),
    ],
)
def test_it_follows_the_best_price_up_to_its_own(market, best, fills):
    market.auction(30, A, "1.01")
    market.improve("improver", 15, best)
    market.wait()
    assert market.allocation() == [*fills, ("primary", 5, "1.01")]
    assert len(market.of_type(CustomerPipMoved)) == 2


def test_only_if_its_book_price_is_the_bbo_at_the_start(market):
    market.buy("better", 1, A, "1.01")
    market.auction(6, A, "1.02")
    market.cancel("better")
    market.buy("too late", 10, A, "1.00", firm="FIRM2", account="C", pip="1.04")
    market.wait()
    assert market.allocation() == [("primary", 6, "1.02")]


@pytest.mark.parametrize("change", ["cancel", "grow", "start above it"])
def test_what_keeps_it_out(market, change):
    start = "1.05" if change == "start above it" else "1.01"
    market.auction(6, A, start)
    if change == "cancel":
        market.cancel("customer")
    elif change == "grow":
        market.replace("customer", 11, "1.00")
    market.wait()
    assert market.allocation() == [("primary", 6, start)]


def test_outside_a_pip_it_is_an_ordinary_order(market):
    market.sell("in", 1, A, "1.01")
    market.auction(50, A, "1.00", kind="facilitation")
    market.wait(1_000)
    assert market.story("customer") == [("traded", 10, "1.00")]


@pytest.mark.parametrize(
    ("order", "reason"),
    [
        ({"account": "T"}, "invalid-account"),
        ({"instrument": A_PLUS_B}, "invalid-type"),
        ({"price": None}, "invalid-type"),
        ({"duration": "fill-and-kill"}, "invalid-type"),
        ({"pip": "0.99"}, "invalid-price"),
    ],
)
def test_refusals(desk, order, reason):
    terms = {"quantity": 1, "instrument": A, "price": "1.00", "account": "C", "pip": "1.02"}
    assert desk.buy("x", **terms | order).reason == reason

"""Rule 7270. The agency order sells at 1.02, in a market of 1.00 by 1.10."""

import pytest

from boxsim.model.events import AuctionEnded
from boxsim.model.instruments import Leg
from tests.support.desk import A_PLUS_B
from tests.support.market import A, B

FAILED = [("primary", "auction-failed"), ("agency", "auction-failed")]
CUSTOMER = {"firm": "FIRM2", "account": "C"}


@pytest.fixture
def market(desk):
    desk.buy("bid", 10, A, "1.00")
    desk.sell("offer", 10, A, "1.10")
    return desk


def finish(desk):
    desk.wait(999)
    assert desk.of_type(AuctionEnded) == []
    desk.wait(1)
    return desk.allocation()


class TestFacilitation:
    @pytest.fixture
    def running(self, market):
        assert market.auction(100, A, "1.02", kind="facilitation") is None
        return market

    def test_better_prices_that_cover_it_take_it_each_at_its_own(self, running):
        running.improve("maker", 60, "1.03")
        running.improve("customer", 60, "1.04", **CUSTOMER)
        assert finish(running) == [("customer", 60, "1.04"), ("maker", 40, "1.03")]

    def test_otherwise(self, running):
        running.improve("maker at the price", 100, "1.02")
        running.improve("customer at the price", 15, "1.02", **CUSTOMER)
        running.buy("better on the book", 10, A, "1.03")
        running.improve("better customer", 20, "1.04", **CUSTOMER)
        assert finish(running) == [
            ("better customer", 20, "1.02"),
            ("better on the book", 10, "1.03"),
            ("customer at the price", 15, "1.02"),
            ("primary", 40, "1.02"),
            ("maker at the price", 15, "1.02"),
        ]

    def test_the_facilitator_takes_what_nobody_else_does(self, running):
        running.improve("first", 5, "1.02")
        running.buy("second", 5, A, "1.02")
        assert [each[:2] for each in finish(running)] == [
            ("primary", 40), ("first", 5), ("second", 5), ("primary", 50),
        ]  # fmt: skip

    @pytest.mark.parametrize("move", ["away bid", "away offer", "BOX offer"])
    def test_it_is_cancelled_if_the_price_ends_outside_the_nbbo(self, running, move):
        running.improve("response", 10, "1.02")
        if move == "BOX offer":
            running.sell("unrelated", 1, A, "1.01")
        else:
            running.away(A, **{"bid": "1.03"} if move == "away bid" else {"ask": "1.01"})
        assert finish(running) == []
        assert running.cancellations() == [*FAILED, ("response", "auction-ended")]

    def test_unrelated_orders_trade_as_if_it_were_not_there(self, running):
        running.buy("buyer", 1, A)
        running.sell("seller", 1, A)
        assert finish(running) == [("primary", 100, "1.02")]

    def test_nothing_changes_and_nothing_else_starts(self, running):
        assert running.improve_primary("1.03").reason == "change-not-allowed"
        assert running.cancel("agency").reason == "change-not-allowed"
        assert running.cross(1, A, "1.05").reason == "auction-running"
        assert running.auction(1, A, "1.05").reason == "auction-running"

    def test_a_halt_concludes_it(self, running):
        running.phase("halted")
        assert running.allocation() == [("primary", 100, "1.02")]

    def test_on_a_strategy_book_interest_has_priority(self, market):
        market.buy("B bid", 30, B, "1.02")
        market.auction(100, A_PLUS_B, "2.02", kind="facilitation")
        market.improve("maker", 100, "2.02")
        assert finish(market) == [
            ("book", 10, "2.02"),
            ("primary", 40, "2.02"),
            ("maker", 50, "2.02"),
        ]


@pytest.mark.parametrize(("price", "fills"), [("2.09", True), ("2.10", False)])
def test_on_a_strategy_some_leg_must_be_better_than_the_legs_own_offers(desk, legs, price, fills):
    desk.auction(50, A_PLUS_B, price, kind="facilitation")
    assert finish(desk) == [("primary", 50, price)] * fills


class TestSolicitation:
    def start(self, desk, surrender=0):
        assert desk.auction(500, A, "1.02", kind="solicitation", surrender=surrender) is None

    def test_it_crosses_past_responses_that_do_not_cover_it(self, market):
        self.start(market)
        market.improve("better", 499, "1.03")
        market.improve("customer response", 500, "1.02", **CUSTOMER)
        market.buy("maker on the book", 10, A, "1.02")
        assert finish(market) == [("primary", 500, "1.02")]

    def test_better_prices_that_cover_it_take_it(self, market):
        self.start(market)
        market.improve("response", 499, "1.03")
        market.buy("book", 5, A, "1.04")
        assert finish(market) == [("book", 5, "1.04"), ("response", 495, "1.03")]
        assert ("primary", "auction-ended") in market.cancellations()

    @pytest.fixture
    def priority(self, market):
        market.buy("better", 10, A, "1.03")
        market.buy("customer", 20, A, "1.02", **CUSTOMER)
        return market

    def test_priority_on_the_book_fills_first_within_the_surrender_quantity(self, priority):
        self.start(priority, surrender=30)
        assert finish(priority) == [
            ("better", 10, "1.03"),
            ("customer", 20, "1.02"),
            ("primary", 470, "1.02"),
        ]

    def test_beyond_it_the_book_and_responses_take_it_all(self, priority):
        self.start(priority, surrender=29)
        priority.improve("response", 470, "1.02")
        assert finish(priority) == [
            ("better", 10, "1.03"),
            ("customer", 20, "1.02"),
            ("response", 470, "1.02"),
        ]

    def test_or_if_they_cannot_nothing_trades(self, priority):
        self.start(priority, surrender=29)
        priority.improve("response", 469, "1.02")
        assert finish(priority) == []
        assert priority.cancellations()[:2] == FAILED

    def test_it_is_cancelled_outside_the_nbbo(self, market):
        market.away(A, bid="1.03")
        self.start(market)
        assert (finish(market), market.cancellations()) == ([], FAILED)


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ({"kind": "facilitation", "quantity": 49}, "invalid-quantity"),
        ({"kind": "solicitation", "quantity": 499}, "invalid-quantity"),
        (
            {"kind": "facilitation", "quantity": 24, "instrument": (Leg(A, 2), Leg(B, 3))},
            "invalid-quantity",
        ),
        ({"kind": "facilitation", "quantity": 25, "instrument": (Leg(A, 2), Leg(B, 3))}, None),
        ({"kind": "facilitation", "quantity": 50, "surrender": 1}, "auction-terms"),
        ({"kind": "solicitation", "quantity": 500, "auto_match": True}, "auction-terms"),
        ({"kind": "solicitation", "quantity": 500, "agency": "M"}, "invalid-account"),
    ],
)
def test_what_starts_one(desk, terms, reason):
    refusal = desk.auction(**{"instrument": A, "price": "1.02"} | terms)
    assert (refusal and refusal.reason) == reason

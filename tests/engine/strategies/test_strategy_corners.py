"""Cases that random runs of the strategy machine reach only now and then."""

from boxsim.model.events import AuctionEnded, Traded
from boxsim.model.instruments import Leg
from tests.support.desk import A_PLUS_B
from tests.support.market import A, B


def test_box_top_takes_its_limit_from_an_immediate_execution(desk):
    desk.sell("offer", 10, A, "1.05")
    desk.auction(3, A, "1.00")
    desk.buy("top", 10, A, kind="box-top", firm="FIRM2")
    assert desk.story("top") == [("traded", 3, "1.04")]
    assert desk.book(A) == ([(7, "1.04")], [(10, "1.05")])


def test_a_complex_box_top_takes_its_limit_from_an_immediate_execution(desk, legs):
    desk.auction(3, A_PLUS_B, "2.02")
    desk.buy("top", 10, A_PLUS_B, kind="box-top", firm="FIRM2")
    assert desk.story("top") == [("traded", 3, "2.09")]
    assert desk.book(A_PLUS_B) == ([(7, "2.09")], [])


def test_a_legging_order_slides_while_the_nbbo_is_crossed(desk):
    desk.sell("B offer", 10, B, "1.00")
    desk.buy("A bid", 10, A, "1.03")
    desk.away(A, ask="1.02")
    desk.buy("spread", 5, A_PLUS_B, "2.06")
    assert desk.derived(A) == ([(5, "1.01")], [])
    desk.cancel("A bid")
    assert desk.derived(A) == ([(5, "1.01")], [])


def test_an_order_beyond_its_drill_through_limit_still_ends_a_pip(desk):
    desk.sell("offer", 10, A, "1.10")
    desk.auction(3, A, "1.00")
    desk.sell("unrelated", 10, A, "0.98", firm="FIRM2")
    assert [each.early for each in desk.of_type(AuctionEnded)] == [True]
    assert desk.allocation() == [("primary", 3, "1.00")]
    assert desk.book(A) == ([], [(10, "0.98"), (10, "1.10")])


class TestABlockAuctionPrintsThroughNoBoxOrder:
    def test_it_fails_below_a_cnbb_that_is_partly_away(self, desk):
        desk.buy("A bid", 10, A, "1.05")
        desk.away(B, bid="1.00")
        desk.auction(50, A_PLUS_B, "2.02", kind="facilitation")
        desk.wait(1000)
        assert desk.story("agency") == [("cancelled", "auction-failed")]

    def test_it_fails_below_what_book_interest_leaves(self, desk):
        desk.buy("A bid", 3, A, "1.05")
        desk.buy("B bid", 3, B, "1.00")
        desk.auction(50, (Leg(A, 1), Leg(B, 2)), "3.02", kind="facilitation")
        desk.wait(1000)
        assert desk.story("agency") == [("cancelled", "auction-failed")]

    def test_book_interest_fills_before_a_customer_at_a_lower_price(self, desk, legs):
        desk.auction(50, A_PLUS_B, "1.98", kind="facilitation")
        desk.improve("customer", 5, "2.01", firm="FIRM2", account="C")
        desk.wait(1000)
        assert desk.allocation() == [
            ("book", 10, "2.00"), ("customer", 5, "1.98"), ("primary", 35, "1.98"),
        ]  # fmt: skip

    def test_a_customers_own_bid_is_not_said_to_be_disregarded(self, desk):
        desk.buy("customer", 5, A, "1.05", firm="FIRM2", account="C")
        desk.auction(50, A, "1.02", kind="facilitation")
        desk.wait(1000)
        assert [trade.allocation.disregarded for trade in desk.of_type(Traded)] == [None, None]

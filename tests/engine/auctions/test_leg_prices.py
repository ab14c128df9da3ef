"""An auction that must disregard a market leaves it by no more than its price needs."""

from boxsim.model.instruments import Leg
from tests.support.desk import A_PLUS_B
from tests.support.market import A, B


def test_one_leg_prints_a_cent_through_when_the_cnbb_moves_a_cent_past(desk):
    desk.away(A, "1.00", "3.00")
    desk.away(B, "1.00", "3.00")
    desk.auction(5, A_PLUS_B, "4.00")
    desk.away(A, "1.11", "1.15")
    desk.away(B, "2.90", "2.95")
    desk.wait()
    assert [price for *_, price in desk.leg_trades()] in (["1.10", "2.90"], ["1.11", "2.89"])


def test_quotes_that_first_appear_during_the_auction_still_anchor_the_legs(desk):
    desk.auction(5, (Leg(A, 1), Leg(B, -1)), "1.00")
    desk.away(A, "3.00", "3.05")
    desk.away(B, "1.95", "1.99")
    desk.wait()
    assert [price for *_, price in desk.leg_trades()] in (["2.99", "1.99"], ["3.00", "2.00"])


def test_a_leg_with_too_little_room_leaves_the_rest_to_the_next(desk):
    desk.away(A, "1.00", "1.10")
    desk.away(B, "1.00", "1.10")
    desk.auction(5, A_PLUS_B, "2.00")
    desk.improve("improver", 5, "2.20")
    desk.away(A, "1.00", "1.08")
    desk.away(B, "1.00", "1.07")
    desk.wait()
    assert desk.leg_trades() == [(A, None, 5, "1.10"), (B, None, 5, "1.10")]

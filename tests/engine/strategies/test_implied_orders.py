"""Rule 7240(d). A is 1.00 by 1.04 and B is 1.00 by 1.06, ten on each side."""

import pytest

from boxsim.model.instruments import Leg
from tests.support.desk import A_PLUS_B
from tests.support.market import A, B


@pytest.fixture
def market(desk, legs):
    desk.buy("lists it", 1, A_PLUS_B, "1.50")
    return desk


def test_it_is_the_legs_best_prices_and_follows_them(market):
    assert market.derived(A_PLUS_B) == ([(10, "2.00")], [(10, "2.10")])
    market.sell("better", 3, A, "1.03")
    market.sell("takes some", 4, B, "1.00")
    assert market.derived(A_PLUS_B) == ([(6, "2.00")], [(3, "2.09")])
    market.cancel("B offer")
    assert market.derived(A_PLUS_B) == ([(6, "2.00")], [])


def test_only_while_each_leg_is_at_the_nbbo(market):
    market.away(A, "1.00", "1.03")
    assert market.derived(A_PLUS_B) == ([(10, "2.00")], [])
    market.away(A)
    assert market.derived(A_PLUS_B)[1] == [(10, "2.10")]


def test_only_for_two_legs_at_one_to_one(market):
    spread, ratio = (Leg(A, 1), Leg(B, -1)), (Leg(A, 2), Leg(B, 1))
    market.buy("spread", 1, spread, "-0.50")
    market.buy("ratio", 1, ratio, "2.50")
    assert market.derived(spread) == ([(10, "-0.06")], [(10, "0.04")])
    assert market.derived(ratio) == ([], [])


def test_not_while_a_leg_has_an_exposed_order(market):
    market.away(A, ask="1.03")
    market.buy("exposed", 1, A, "1.03")
    assert market.derived(A_PLUS_B) == ([], [])
    market.wait(1_000)
    assert market.derived(A_PLUS_B)[0] == [(10, "2.00")]


def test_not_from_auction_orders(market):
    market.auction(10, A, "1.01")
    market.improve("improver", 10, "1.02")
    assert market.derived(A_PLUS_B) == ([(10, "2.00")], [(10, "2.10")])


def test_it_trades_ahead_of_an_earlier_complex_order(market):
    market.sell("earlier", 5, A_PLUS_B, "2.09")
    market.sell("leg", 3, A, "1.03")
    assert market.derived(A_PLUS_B)[1] == [(3, "2.09")]
    market.buy("in", 5, A_PLUS_B, "2.09")
    assert market.trades() == [("in", "book", 3, "2.09"), ("in", "earlier", 2, "2.09")]

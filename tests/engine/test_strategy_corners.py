"""Cases that random runs of the strategy machine reach only now and then."""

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

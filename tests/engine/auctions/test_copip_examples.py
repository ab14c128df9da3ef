"""What the bundled scenarios of SR-BOX-2013-43's examples do not say."""

from boxsim.model.events import Traded
from tests.support.desk import A_PLUS_B, Desk
from tests.support.market import A, B


def stage(desk):
    desk.buy("deep bid", 1_000, A, "1.00")
    desk.buy("thin bid", 10, B, "1.00")
    desk.sell("A offer", 10, A, "1.04")
    desk.sell("B offer", 10, B, "1.06")
    desk.buy("resting", 20, A_PLUS_B, "2.00")
    return desk


def test_the_legs_of_example_1(desk):
    stage(desk).auction(30, A_PLUS_B, "2.01")
    desk.buy("book", 20, B, "1.01")
    desk.wait()
    assert desk.leg_trades()[:2] == [(A, "deep bid", 20, "1.00"), (B, "book", 20, "1.01")]


def test_the_entitlement_of_example_2c_is_explained(desk):
    stage(desk).auction(30, A_PLUS_B, "2.01")
    desk.improve("improver", 20, "2.04")
    desk.improve_primary("2.04")
    desk.buy("book", 10, B, "1.04")
    desk.wait()
    assert desk.of_type(Traded)[1].allocation.explanation == "40% of 30, two competitors"


def test_example_3_by_the_text_of_7245_g_2(mirrored):
    """40% of the remaining 70 is 28."""
    desk = stage(Desk(mirrored, auto_match_base="rule"))
    desk.auction(100, A_PLUS_B, "2.01", limit="2.03")
    desk.improve("at 2.04", 30, "2.04")
    desk.improve("at 2.03", 50, "2.03", firm="MM3")
    desk.buy("book", 40, B, "1.03")
    assert desk.trades() == []
    desk.wait()
    assert desk.allocation()[2:] == [("primary", 28, "2.03"), ("at 2.03", 2, "2.03")]

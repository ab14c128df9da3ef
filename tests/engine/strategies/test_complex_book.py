import pytest

from boxsim.model.events import OrderAccepted, StrategyListed
from boxsim.model.instruments import Leg
from tests.support.desk import A_PLUS_B, Desk
from tests.support.market import NICKEL, A, B, C, cents

TWO_A_PLUS_B = (Leg(A, 2), Leg(B, 1))


def test_every_spelling_shares_one_book():
    desk = Desk()
    desk.buy("A-B", 6, (Leg(A, 1), Leg(B, -1)), "0.50")
    desk.buy("B-A", 1, (Leg(B, 1), Leg(A, -1)), "-0.50")
    desk.sell("2A-2B", 2, (Leg(B, -2), Leg(A, 2)), "1.00")
    desk.sell("by symbol", 1, "XYZ_S000001", "0.50")
    assert desk.of_type(StrategyListed) == [
        StrategyListed("XYZ_S000001", "XYZ", (Leg(A, 1), Leg(B, -1)), None)
    ]
    assert desk.trades() == [
        ("B-A", "A-B", 1, "0.50"),
        ("2A-2B", "A-B", 4, "0.50"),
        ("by symbol", "A-B", 1, "0.50"),
    ]
    assert [event.factor for event in desk.of_type(OrderAccepted)] == [1, -1, 2, 1]


@pytest.mark.parametrize(
    ("legs", "cause"),
    [
        ([(A, 1)], "2 to 16 legs"),
        ([(A, 1), (A, -1)], "different series"),
        ([(A, 1), (B, 4)], "between 1:3 and 3:1"),
        ([(A, 1), (B, 0)], "between 1:3 and 3:1"),
        ([(A, 100), (B, 101)], "at most 99"),
        ([(A, 1), (NICKEL, 1)], "one underlying"),
        ([(A, 1), ("XYZ350119C00051000", 1)], "unknown series"),
    ],
)
def test_legs_that_make_no_strategy(legs, cause):
    refusal = Desk().buy("x", 1, tuple(Leg(*leg) for leg in legs), "1.00")
    assert refusal.reason == "invalid-strategy"
    assert cause in refusal.text


def test_a_refused_order_lists_no_strategy():
    desk = Desk()
    assert desk.buy("x", 0, A_PLUS_B, "1.00")
    assert desk.buy("x", 1, (Leg(A, 2), Leg(B, 2)), "1.01").reason == "invalid-price"
    assert desk.buy("x", 1, "XYZ_S000001", "1.00").reason == "unknown-instrument"
    assert desk.of_type(StrategyListed) == []


@pytest.mark.usefixtures("legs")
class TestAgainstTheLegs:
    def test_price_first_then_book_interest_then_time(self, desk):
        desk.sell("early", 5, A_PLUS_B, "2.10")
        desk.sell("late", 5, A_PLUS_B, "2.10")
        desk.sell("better", 5, A_PLUS_B, "2.09")
        desk.buy("in", 22, A_PLUS_B, "2.10")
        assert desk.trades() == [
            ("in", "better", 5, "2.09"),
            ("in", "book", 10, "2.10"),
            ("in", "early", 5, "2.10"),
            ("in", "late", 2, "2.10"),
        ]

    def test_book_interest_trades_level_by_level_and_each_leg_by_time(self, desk):
        desk.sell("A behind", 5, A, "1.04")
        desk.sell("B deeper", 20, B, "1.07")
        desk.buy("in", 20, A_PLUS_B, "2.11")
        assert desk.leg_trades() == [
            (A, "A offer", 10, "1.04"),
            (B, "B offer", 10, "1.06"),
            (A, "A behind", 5, "1.04"),
            (B, "B deeper", 5, "1.07"),
        ]
        assert desk.book(A_PLUS_B) == ([(5, "2.11")], [])

    def test_a_spread_buys_one_leg_and_sells_the_other(self, desk):
        desk.buy("in", 3, (Leg(A, 1), Leg(B, -1)))
        assert desk.trades() == [("in", "book", 3, "0.04")]
        assert desk.leg_trades() == [(A, "A offer", 3, "1.04"), (B, "B bid", 3, "1.00")]

    def test_leg_prices_stay_inside_the_away_markets(self, desk):
        desk.away(A, bid="1.03")
        desk.away(B, bid="1.01")
        desk.sell("resting", 1, A_PLUS_B, "2.04")
        desk.buy("in", 1, A_PLUS_B, "2.04")
        assert desk.leg_trades() == [(A, None, 1, "1.03"), (B, None, 1, "1.01")]

    def test_no_leg_trades_through_the_nbbo(self, desk):
        desk.away(A, ask="1.03")
        desk.buy("reaches only the cNBBO", 1, A_PLUS_B, "2.09")
        desk.buy("reaches BOX", 1, A_PLUS_B, "2.10")
        desk.wait(1_000)
        assert desk.trades() == []
        assert desk.cancellations() == [("reaches BOX", "nbbo-protection")]
        assert desk.book(A_PLUS_B) == ([(1, "2.09")], [])

    def test_an_order_resting_beyond_the_cnbbo_trades_at_the_cnbbo(self, desk):
        desk.away(A, ask="1.02")
        desk.buy("resting", 1, A_PLUS_B, "2.09")
        desk.sell("in", 1, A_PLUS_B, "2.05")
        assert desk.trades() == [("in", "resting", 1, "2.08")]

    def test_other_ratios_trade_at_the_books_prices_once_it_cannot_fill_a_unit(self, desk):
        desk.replace("A offer", 5, "1.04")
        desk.sell("resting", 5, TWO_A_PLUS_B, "3.14")
        desk.buy("in", 5, TWO_A_PLUS_B, "3.14")
        assert desk.trades() == [("in", "book", 2, "3.14"), ("in", "resting", 3, "3.14")]
        assert desk.leg_trades()[2:] == [(A, None, 6, "1.04"), (B, None, 3, "1.06")]
        assert desk.book(A)[1] == [(1, "1.04")]

    def test_a_leg_is_split_where_one_price_cannot_make_the_net(self, desk):
        """Two of A and three of B, a cent above both bids, can only be one contract's doing."""
        strategy = (Leg(A, 2), Leg(B, 3))
        desk.buy("resting", 4, strategy, "5.01")
        desk.sell("in", 4, strategy, "5.01")
        assert sorted(desk.leg_trades()) in (
            [(A, None, 4, "1.00"), (A, None, 4, "1.01"), (B, None, 12, "1.00")],
            [(A, None, 8, "1.00"), (B, None, 4, "1.01"), (B, None, 8, "1.00")],
        )

    def test_box_top_rests_at_the_net_price_it_took(self, desk):
        desk.sell("dearer", 5, A_PLUS_B, "2.11")
        desk.buy("in", 12, A_PLUS_B, kind="box-top")
        assert desk.book(A_PLUS_B) == ([(2, "2.10")], [(5, "2.11")])

    def test_resting_orders_take_new_book_interest_oldest_first(self, desk):
        desk.sell("C offer", 10, C, "1.06")
        desk.buy("older", 3, (Leg(A, 1), Leg(C, 2)), "3.14")
        desk.buy("newer", 3, (Leg(A, 1), Leg(B, 2)), "3.15")
        desk.sell("A improves", 4, A, "1.02")
        assert desk.trades() == [("older", "book", 3, "3.14"), ("newer", "book", 1, "3.14")]

    def test_a_resting_order_trades_when_the_away_market_gets_out_of_the_way(self, desk):
        desk.away(A, ask="1.02")
        desk.buy("resting", 3, A_PLUS_B, "2.09")
        desk.sell("B improves", 4, B, "1.05")
        assert desk.trades() == []
        desk.away(A)
        assert desk.trades() == [("resting", "book", 3, "2.09")]


def test_no_leg_prints_at_zero():
    desk = Desk()
    desk.sell("resting", 1, A_PLUS_B, "0.01")
    desk.buy("too low", 1, A_PLUS_B, "0.01")
    desk.buy("enough", 1, A_PLUS_B, "0.02")
    desk.wait(1_000)
    assert desk.cancellations() == [("too low", "nbbo-protection")]
    assert desk.leg_trades() == [(A, None, 1, "0.01"), (B, None, 1, "0.01")]


@pytest.mark.parametrize("price", ["0.00", "-0.03"])
def test_a_net_price_may_be_zero_or_negative(desk, legs, price):
    spread = (Leg(A, 1), Leg(B, -1))
    desk.sell("resting", 1, spread, price)
    desk.buy("in", 1, spread, price)
    (_, _, _, bought), (_, _, _, sold) = desk.leg_trades()
    assert (desk.trades()[0][3], cents(bought) - cents(sold)) == (price, cents(price))


def test_sixteen_legs_trade_as_one_and_seventeen_are_refused():
    xyz = {"root": "XYZ", "expiries": ["2035-01-19"], "strikes": list(range(1, 18))}
    desk = Desk(sections={"classes": [xyz]})
    legs = tuple(Leg(f"XYZ350119C{strike:05d}000", 1 + strike % 3) for strike in range(1, 18))
    for leg in legs:
        desk.sell(leg.series, 6, leg.series, "0.10")
    assert desk.buy("too many", 2, legs).reason == "invalid-strategy"
    desk.buy("in", 2, legs[:16])
    assert desk.trades() == [("in", "book", 2, "3.20")]
    assert [each[2] for each in desk.leg_trades()] == [2 * leg.ratio for leg in legs[:16]]

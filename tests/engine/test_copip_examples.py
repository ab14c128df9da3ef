"""The worked examples of SR-BOX-2013-43. Every expected fill is the filing's, in its order.

The filing gives net prices only. These legs make its starting market: book interest of 10 at 2.00
and at 2.10, and a Complex Order to buy 20 at 2.00.
"""

import pytest

from boxsim.model.events import AuctionEnded, ExposureChanged, Traded
from tests.support.desk import A_PLUS_B, Desk
from tests.support.market import A, B


def stage(desk, deep=A, thin=B):
    desk.buy("deep bid", 1_000, deep, "1.00")
    desk.buy("thin bid", 10, thin, "1.00")
    desk.sell("A offer", 10, A, "1.04")
    desk.sell("B offer", 10, B, "1.06")
    desk.buy("resting", 20, A_PLUS_B, "2.00")
    return desk


@pytest.fixture
def market(desk):
    return stage(desk)


def finish(desk):
    assert desk.trades() == []
    desk.wait(100)
    return desk.allocation()


def test_example_1_book_interest_goes_first(market):
    market.auction(30, A_PLUS_B, "2.01")
    market.buy("book", 20, B, "1.01")
    assert finish(market) == [("book", 20, "2.01"), ("primary", 10, "2.01")]
    assert market.leg_trades()[:2] == [(A, "deep bid", 20, "1.00"), (B, "book", 20, "1.01")]


def test_example_2a_half_against_one_competitor(market):
    market.auction(30, A_PLUS_B, "2.01")
    market.improve("improver", 20, "2.04")
    market.improve_primary("2.04")
    assert finish(market) == [("primary", 15, "2.04"), ("improver", 15, "2.04")]


def test_example_2b_book_interest_beats_the_entitlement(market):
    market.auction(30, A_PLUS_B, "2.01")
    market.improve_primary("2.04")
    market.buy("book", 20, B, "1.04")
    assert finish(market) == [("book", 20, "2.04"), ("primary", 10, "2.04")]


def stage_2c(desk, book, **options):
    desk.auction(30, A_PLUS_B, "2.01", **options)
    desk.improve("improver", 20, "2.04")
    desk.improve_primary("2.04")
    desk.buy("book", book, B, "1.04")
    return desk


def test_example_2c_book_interest_counts_as_a_competitor(market):
    assert finish(stage_2c(market, book=10)) == [
        ("book", 10, "2.04"),
        ("primary", 12, "2.04"),
        ("improver", 8, "2.04"),
    ]
    entitlement = market.of_type(Traded)[1].allocation
    assert (entitlement.basis, entitlement.explanation) == (
        "7245(g)(1)",
        "40% of 30, 2 competitors",
    )


def test_example_2d_the_entitlement_is_cut_to_what_is_left(market):
    assert finish(stage_2c(market, book=20)) == [("book", 20, "2.04"), ("primary", 10, "2.04")]


def stage_3(desk):
    desk.auction(100, A_PLUS_B, "2.01", limit="2.03")
    desk.improve("at 2.04", 30, "2.04")
    desk.improve("at 2.03", 50, "2.03", firm="MM3")
    desk.buy("book", 40, B, "1.03")
    return desk


def test_example_3_auto_match(market):
    assert finish(stage_3(market)) == [
        ("at 2.04", 30, "2.04"),
        ("book", 40, "2.03"),
        ("primary", 30, "2.03"),
    ]


def test_example_3_by_the_text_of_7245_g_2(mirrored):
    """40% of the remaining 70 is 28."""
    desk = stage_3(stage(Desk(mirrored, auto_match_base="rule")))
    assert finish(desk)[2:] == [("primary", 28, "2.03"), ("at 2.03", 2, "2.03")]


@pytest.mark.parametrize(
    ("initiator", "price"),
    [("FIRM1", "2.02"), ("MM3", "2.01"), ("MM3", "2.02")],
    ids=["example-4", "example-5", "example-6"],
)
@pytest.mark.parametrize("size", [20, 30], ids=["as-given", "as-in-the-note"])
def test_examples_4_to_6_the_initiator_yields_to_a_customer(market, initiator, price, size):
    market.auction(30, A_PLUS_B, "2.01", firm=initiator)
    market.improve("customer", size, price, firm="FIRM2", account="C")
    if price != "2.01":
        market.improve_primary(price)
    assert (
        finish(market)
        == {
            20: [("customer", 20, price), ("primary", 10, price)],
            30: [("customer", 30, price)],
        }[size]
    )


def test_example_7_surrender_of_30(market):
    assert finish(stage_2c(market, book=10, surrender=30)) == [
        ("book", 10, "2.04"),
        ("improver", 20, "2.04"),
    ]


def test_example_7_surrender_of_22(market):
    assert finish(stage_2c(market, book=10, surrender=22)) == [
        ("book", 10, "2.04"),
        ("primary", 8, "2.04"),
        ("improver", 12, "2.04"),
    ]


def test_example_8a_book_interest_ends_the_auction_early(desk):
    stage(desk, deep=B, thin=A).auction(100, A_PLUS_B, "2.01")
    desk.improve("at 2.05", 30, "2.05")
    desk.improve("at 2.03", 50, "2.03", firm="MM3")
    desk.improve_primary("2.03")
    desk.buy("book", 40, A, "1.03")
    desk.sell("unrelated", 5, B, "1.01")
    assert desk.allocation() == [
        ("at 2.05", 30, "2.05"),
        ("book", 40, "2.03"),
        ("primary", 30, "2.03"),
    ]
    assert [end.early for end in desk.of_type(AuctionEnded)] == [True]
    assert desk.book(B)[1] == [(5, "1.01"), (10, "1.06")]
    assert desk.book(A_PLUS_B) == ([(20, "2.00")], [])
    assert desk.derived(A_PLUS_B) == ([(10, "2.00")], [(5, "2.05")])


def test_example_8b_book_interest_at_two_prices(desk):
    stage(desk, deep=B, thin=A).auction(100, A_PLUS_B, "2.01")
    desk.buy("book at 2.02", 20, A, "1.02")
    desk.improve_primary("2.02")
    desk.improve("at 2.05", 10, "2.05")
    desk.improve("at 2.03", 15, "2.03", firm="MM3")
    desk.buy("book at 2.03", 40, A, "1.03")
    desk.sell("unrelated", 5, B, "1.01")
    assert desk.allocation() == [
        ("at 2.05", 10, "2.05"),
        ("book", 40, "2.03"),
        ("at 2.03", 15, "2.03"),
        ("book", 20, "2.02"),
        ("primary", 15, "2.02"),
    ]
    assert desk.book(A_PLUS_B) == ([(20, "2.00")], [])
    assert desk.derived(A_PLUS_B) == ([(10, "2.00")], [(5, "2.05")])


@pytest.fixture
def example_9(mirrored):
    desk = stage(Desk(mirrored, expose_complex_on_entry=True), deep=B, thin=A)
    desk.sell("exposed", 10, A_PLUS_B, "2.08")
    desk.auction(100, A_PLUS_B, "2.01")
    desk.improve("at 2.04", 30, "2.04")
    desk.improve("at 2.03", 50, "2.03", firm="MM3")
    desk.improve_primary("2.03")
    desk.buy("book", 40, A, "1.03")
    return desk


def assert_it_goes_on_for_92(desk, book_interest):
    assert desk.of_type(AuctionEnded) == desk.of_type(ExposureChanged) == []
    assert desk.story("exposed") == [("exposed", 10, "2.08")]
    assert desk.book(A_PLUS_B) == ([(20, "2.00")], [])
    assert desk.derived(A_PLUS_B) == ([(book_interest, "2.03")], [(10, "2.10")])
    desk.wait()
    assert desk.allocation()[1:] == [
        ("at 2.04", 30, "2.04"),
        ("book", book_interest, "2.03"),
        ("primary", 92 - 30 - book_interest, "2.03"),
    ]


def test_example_9a_book_interest_takes_the_agency_order_at_once(example_9):
    example_9.buy("unrelated", 8, B, "1.05")
    assert example_9.trades() == [("agency", "book", 8, "2.08")]
    assert_it_goes_on_for_92(example_9, book_interest=32)


def test_example_9b_a_complex_order_does_so_a_cent_better(example_9):
    example_9.buy("unrelated", 8, A_PLUS_B, "2.08")
    assert example_9.trades() == [("agency", "unrelated", 8, "2.07")]
    assert_it_goes_on_for_92(example_9, book_interest=40)


def test_the_note_to_example_9_read_as_2_08(example_9):
    example_9.buy("more of A", 60, A, "1.03")
    example_9.buy("unrelated", 100, B, "1.05")
    assert example_9.trades() == [("agency", "book", 100, "2.08")]
    assert [end.early for end in example_9.of_type(AuctionEnded)] == [True]

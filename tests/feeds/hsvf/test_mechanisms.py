"""Level A, Complex Order exposure and block auctions. Bytes are put together from C7's layouts."""

import pytest

from tests.feeds.hsvf.test_records import SERIES_A, STRATEGY, squeezed
from tests.support.desk import A_PLUS_B
from tests.support.market import A, B

EMPTY = "0000000" + "00000" + "00"


@pytest.fixture
def market(exchange):
    exchange.buy("A bid", 10, A, "1.00", firm="FIRM2", account="C")
    exchange.sell("A offer", 7, A, "1.04")
    exchange.sell("B offer", 10, B, "1.06")
    return exchange


def on(reader, instrument):
    return [body for body in reader.bodies() if body[2:].startswith(instrument)]


def test_a_legging_order_is_in_the_bbo_and_on_level_a(market):
    reader = market.subscribe("G")
    market.buy("complex", 5, A_PLUS_B, "2.08")
    market.replace("complex", 5, "2.06")
    market.cancel("complex")
    offer = "0001042" + "00007" + " T"
    assert on(reader, SERIES_A) == [
        squeezed("F ", SERIES_A, "0001022", "00005", offer, "00000", "00000"),
        squeezed("H ", SERIES_A, "T", "1", "A", "0001022", "00005", "01", EMPTY),
        squeezed("F ", SERIES_A, "0001002", "00015", offer, "00010", "00000"),
        squeezed("H ", SERIES_A, "T", "1", "A", "0001002", "00005", "01", EMPTY),
        squeezed("F ", SERIES_A, "0001002", "00010", offer, "00010", "00000"),
        squeezed("H ", SERIES_A, "T", "1", "A", EMPTY, EMPTY),
    ]


def test_an_implied_order_is_on_level_a(market):
    market.buy("lists it", 1, A_PLUS_B, "0.50")
    reader = market.subscribe("G")
    market.sell("B improves", 3, B, "1.05")
    assert on(reader, STRATEGY) == [
        squeezed("HS", STRATEGY, "T", "1", "A", "+", EMPTY, "+0002092", "00003", "01")
    ]


@pytest.mark.parametrize(("choice", "levels"), [("Y", "1"), ("I", "1AAA"), ("N", ""), ("G", "AAA")])
def test_who_is_sent_level_a(market, choice, levels):
    reader = market.subscribe(choice)
    market.buy("complex", 5, A_PLUS_B, "2.08")
    sent = [level["level"] for each in reader.records() for level in each.fields.get("levels", [])]
    assert "".join(sent) == levels


def test_a_legging_trade_prints_as_the_strategy_and_its_legs(market):
    market.buy("complex", 5, A_PLUS_B, "2.08")
    reader = market.subscribe("T")
    market.sell("in", 2, A)
    records = reader.records()
    assert [(each.type, str(each.fields["price"]), each.fields["marker"]) for each in records] == [
        ("CS", "2.08", "P"), ("C", "1.02", "I"), ("C", "1.06", "I"),
    ]  # fmt: skip


def test_an_exposed_complex_order(market):
    market.away(A, ask="1.03")
    reader = market.subscribe("P")
    market.buy("in", 5, A_PLUS_B, "2.10")
    market.wait(1_000)
    assert reader.bodies()[2:] == [
        squeezed(
            "OS", STRATEGY, "B", "P", "+0002092", "00000005", "000004", "000000", "8", " ",
            "09300100", "F", " " * 8,
        ),
        squeezed("TS", STRATEGY, "1", "000004", "B", "000000", "F"),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("kind", "assured", "code"),
    [("facilitation", "00040.00", "C"), ("solicitation", "00000.00", "B")],
)
def test_a_block_auction_hides_its_responses(market, kind, assured, code):
    reader = market.subscribe("P")
    market.auction(500, A, "1.02", kind=kind)
    market.improve("response", 10, "1.03")
    market.replace("response", 20, "1.03")
    market.cancel("response")
    market.wait(1_000)
    start, order, end = reader.bodies()
    assert start == squeezed(
        "M ", SERIES_A, "000001", "0001022", "00000500", "B", "09300100", "0100", "00000001",
        assured, code, " ",
    )  # fmt: skip
    assert (order[23:25], order[-9]) == ("SA", code)
    assert end == squeezed("T ", SERIES_A, "3", "000000", " ", "000001", code)


def test_a_customer_pip_order_is_broadcast_as_it_follows(exchange):
    exchange.buy("customer", 10, A, "1.00", firm="FIRM2", account="C", pip="1.04")
    reader = exchange.subscribe("P")
    exchange.auction(30, A, "1.01")
    exchange.improve("improver", 5, "1.03")
    exchange.cancel("customer")
    own = [each for each in reader.records() if each.fields.get("order") == 1]
    assert [(each.type, str(each.fields.get("price"))) for each in own] == [
        ("O", "1.01"), ("T", "None"), ("O", "1.03"), ("T", "None"),
    ]  # fmt: skip

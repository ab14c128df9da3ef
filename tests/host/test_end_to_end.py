"""The whole exchange, over real sockets."""

import time
from decimal import Decimal

from tests.support.fix import SERIES_A, SERIES_B, pick, picks
from tests.support.host import Host
from tests.support.market import A, B


def trades(records):
    return [
        (r.fields.get("series", "strategy"), r.fields["volume"], str(r.fields["price"]))
        for r in records
        if r.type in ("C", "CS")
    ]


def test_a_trade_then_a_copip_answered_from_the_feed(host):
    """The auction is Example 2(c) of SR-BOX-2013-43."""
    initiator, responder, maker = map(host.log_on, ["FIRM1", "MM2", "MM1"])
    feed = host.subscribe()
    maker.order("A bid", 1, 1_000, "1.00", SERIES_A, "M")
    maker.order("A offer", 2, 15, "1.04", SERIES_A, "M")
    maker.order("B bid", 1, 10, "1.00", SERIES_B, "M")
    maker.order("B offer", 2, 10, "1.06", SERIES_B, "M")
    maker.receive(4)
    initiator.order("series", 1, 5, "1.04", account="C")
    assert picks(initiator.receive(2), 150, 32, 31) == [("0", "0", "0"), ("2", "5", "1.04")]

    initiator.auction(30, "2.01")
    records = feed.until("MS")
    assert trades(records) == [(A, 5, "1.04")]
    broadcast = records[-1].fields
    assert pick(broadcast, "price", "size", "side") == (Decimal("2.01"), 30, "B")
    strategy, auction = f"167=MLEG|55={broadcast['strategy']}", f"7900={broadcast['auction']}"
    responder.order("improver", 1, 20, "2.04", strategy, "M", auction)
    assert picks(responder.receive(1), 150) == [("0",)]
    initiator.auction(30, "2.04", extra=auction, ids=("better", "ignored"))
    maker.order("book", 1, 10, "1.04", SERIES_B, "M")
    assert picks(initiator.receive(3), 150) == [("0",), ("0",), ("5",)]
    maker.receive(2)

    host.advance(99)
    responder.send("1", "112=nothing yet")
    assert picks(responder.receive(1), 35) == [("0",)]
    host.advance(1)
    assert picks((r for r in initiator.receive(13) if r.get(442) == "3"), 11, 32, 31) == [
        ("agency", "10", "2.04"),
        ("agency", "12", "2.04"),
        ("better", "12", "2.04"),
        ("agency", "8", "2.04"),
    ]
    fill, leg_a, leg_b, rest = responder.receive(4)
    assert picks([fill, rest], 150, 32, 14) == [("1", "8", "8"), ("4", "0", "8")]
    assert Decimal(leg_a[31]) + Decimal(leg_b[31]) == Decimal("2.04")
    assert picks(maker.receive(2), 11, 32, 31) == [("A bid", "10", "1.00"), ("book", "10", "1.04")]
    printed = trades(feed.until("TS"))
    assert printed[:3] == [("strategy", 10, "2.04"), (A, 10, "1.00"), (B, 10, "1.04")]
    assert printed[3::3] == [("strategy", 12, "2.04"), ("strategy", 8, "2.04")]


def test_on_the_real_clock_an_auction_never_ends_before_100_ms(tmp_path):
    """Only a lower bound is checked, from before the send, so a slow machine cannot fail this."""
    with Host(tmp_path) as host:
        client = host.log_on("FIRM1")
        for number in range(15):
            sent_ns = time.monotonic_ns()
            client.auction(1, "1.00", SERIES_A, ids=(f"p{number}", f"a{number}"))
            started, _, filled, _ = client.receive(4)
            assert time.monotonic_ns() - sent_ns >= 100_000_000
            assert (started[150], filled[150]) == ("0", "2")
        status, answer = host.http("POST", "/api/clock/advance", {"ms": 100})
        assert status == 409
        assert "--clock manual" in answer["detail"]

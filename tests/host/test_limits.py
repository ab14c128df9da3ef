"""Past each limit the refusal is quick and clear, and the exchange goes on."""

import pytest

from tests.support.fix import A_PLUS_B, LOGON, MASS_QUOTE, QUOTE, Venue, legs, picks, related
from tests.support.market import A


def answer(client):
    (message,) = client.receive()
    return message.get(58, "taken")


@pytest.mark.parametrize(
    ("limits", "within", "beyond", "text"),
    [
        ({"quantity": 50}, (50, "1.00"), (51, "1.00"), "must be from 1 to 50, not 51"),
        ({"price_cents": 500}, (1, "5.00"), (1, "5.01"), "5.01 is not from 0.01 to 5.00"),
        ({"open_orders": 1}, (1, "1.00"), (1, "1.00"), "at most 1 (limits.open_orders)"),
        (
            {"legs": 2},
            (1, "1.00", A_PLUS_B),
            (1, "1.00", legs((50, 1), (55, 1), (60, 1))),
            "at most 2 legs (limits.legs)",
        ),
        (
            {"strategies": 1},
            (1, "1.00", A_PLUS_B),
            (1, "1.00", legs((50, 1), (55, 2))),
            "limit-reached: at most 1 are listed (limits.strategies)",
        ),
        ({"messages_per_s": 1}, (1, "1.00"), (1, "1.00"), "rate-limit: over 1 a second"),
    ],
)
def test_an_order(limits, within, beyond, text):
    client = Venue(limits=limits).log_on("FIRM1")
    client.order("within", 1, *within)
    assert answer(client) == "taken"
    client.order("beyond", 1, *beyond)
    assert text in answer(client)


def test_a_full_exchange_still_lets_quotes_move_and_orders_go():
    maker = Venue(limits={"open_orders": 3}).log_on("MM1")
    maker.order("order", 1, 1, "0.50", account="M")
    maker.send("S", QUOTE)
    maker.send("S", QUOTE.replace("1.05", "1.06"))
    maker.send("i", MASS_QUOTE)
    maker.auction(1, "1.01", "167=OPT|55=XYZ|201=1|202=60|200=203501|205=19")
    maker.cancel("cancel", "order")
    refused = ["limit-reached" in each.get(58, "") for each in maker.receive()]
    assert refused == [False, False, False, True, True, True, False]


def test_the_rate_allows_a_seconds_worth_at_once_and_then_its_pace():
    venue = Venue(limits={"messages_per_s": 10})
    client, other = venue.log_on("FIRM1"), venue.log_on("FIRM2")

    def taken(client, count):
        for _ in range(count):
            client.send("c", f"321=1|{related((50, 1), (55, 1))}")
        return picks(client.receive(), 35).count(("d",))

    assert (taken(client, 15), taken(other, 1)) == (10, 1)
    venue.pass_real_time(0.35)
    assert taken(client, 15) == 3


def test_messages_beyond_those_held_are_asked_for_again():
    client = Venue(limits={"held_messages": 1}).log_on("FIRM1")
    for sequence in (3, 4, 2, 5):
        client.send("1", f"112={sequence}", sequence=sequence)
    assert picks(client.receive(), 7, 112) == [("2", None), (None, "2"), (None, "3"), ("4", None)]


def test_connections_and_message_size(api):
    api("POST reset", config={"limits": {"connections": 1, "message_bytes": 256}})
    client = api.log_on("FIRM1")
    with api.host.connect("fix") as turned_away:
        assert turned_away.recv(1) == b""
    first = api.host.subscribe()
    first.until("QS")
    with api.host.connect("hsvf") as turned_away:
        assert b"ER0005the hsvf port has its 1 connections" in turned_away.recv(200)
    first.socket.close()
    client.send("1", "112=" + "x" * 256)
    client.send("1", "112=short")
    assert picks(client.receive(1), 35, 7) == [("2", "2")]
    assert "over the limit of 256" in api.host.log()


def test_the_feed_announces_the_limits(api):
    api("POST reset", config={"limits": {"quantity": 50, "price_cents": 500}})
    keys = api.host.subscribe().until("J")[-1].fields
    assert (keys["max_size"], keys["max_price"]) == (50, 5)


def test_numbers_beyond_64_bits_are_refused_and_stop_nothing(api):
    huge = 10**30
    assert api.attempt(f"POST orders/{huge}/cancel")[0] == 404
    assert api.attempt("PUT away-quotes", series=A, exchange="C", bid=1, bid_size=huge)[0] == 400
    client = api.log_on("FIRM1", LOGON)
    client.order("size", 1, 10**19, "1.00")
    client.order("price", 1, 1, f"-{10**18}")
    client.order("ratio", 1, 1, "1.00", legs((50, -(10**19) + 1), (55, 10**19 - 1)))
    client.order("sound", 1, 1, "1.00")
    assert picks(client.receive(4), 35, 39) == [("8", "8"), ("8", "8"), ("j", None), ("8", "0")]

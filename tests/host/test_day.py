"""A whole day over real sockets, driven by the control API."""

from tests.support.fix import LOGON, QUOTE, picks
from tests.support.host import Host
from tests.support.market import CONFIG, A


def call(host, method, path, body=None):
    status, answer = host.http(method, path, body)
    assert status == 200, answer
    return answer


def test_from_pre_opening_to_the_next_day(host):
    maker, firm, feed = host.log_on("MM1"), host.log_on("FIRM1"), host.subscribe()
    day = call(host, "PUT", "/api/phase", {"class": "XYZ", "phase": "pre-opening"})
    assert day["phases"] == {"XYZ": "pre-opening", "ABC": "trading", "DEF": "trading"}
    maker.send("S", QUOTE)
    assert picks(maker.receive(1), 297) == [("0",)]
    firm.order("at the open", 1, 4, "1.05")
    firm.order("gtc", 1, 1, "0.50", extra="59=1")
    firm.order("unwanted", 1, 1, "0.50")
    unwanted = firm.receive(3)[2]

    call(host, "PUT", "/api/phase", {"phase": "trading"})
    [fill] = firm.receive(1)
    assert (fill[31], fill[828], feed.until("C")[-1].fields["marker"]) == ("1.05", "O", "O")
    call(host, "POST", f"/api/trades/{fill[17][1:-1]}/bust")
    call(host, "POST", f"/api/orders/{unwanted[37]}/cancel")
    assert picks(firm.receive(2), 20, 19, 39) == [("1", fill[17], "4"), ("0", None, "M")]
    assert feed.until("I")[-1].fields["volume"] == 4

    tomorrow = call(host, "POST", "/api/day/roll")
    assert tomorrow["day"] > day["day"]
    assert tomorrow == call(host, "GET", "/api/day")
    assert picks(firm.receive(1), 35) == [("5",)]
    firm.send("5")
    assert firm.receive_until_closed() == []
    # A client that never answers the Logout is dropped.
    assert picks(maker.receive_until_closed()[2:], 35, 150) == [("8", "C"), ("8", "C"), ("5", None)]
    feed.until("U")
    assert feed.until("Q")[0].sequence == 1

    firm = host.fix("FIRM1")
    firm.send("A", LOGON)
    firm.cancel("next day", "gtc")
    assert picks(firm.receive(2), 34, 150) == [("1", None), ("2", "4")]


def test_session_orders_leave_the_book_when_the_socket_does(host):
    client, feed = host.log_on("FIRM1"), host.subscribe()
    client.order("session", 1, 5, "1.00", extra="59=W")
    assert feed.until("F")[-1].fields["bid_size"] == 5
    client.close()
    assert feed.until("F")[-1].fields["bid_size"] == 0


def test_an_exposure_ends_by_itself_on_the_real_clock(tmp_path):
    with Host(tmp_path, config=f"{CONFIG}\n[rules]\nexposure_ms = 20") as host:
        quote = {"series": A, "exchange": "C", "ask": "1.05", "ask_size": 10, "ask_available": 3}
        call(host, "PUT", "/api/away-quotes", quote)
        client = host.log_on("FIRM1")
        client.order("in", 1, 5, "1.05", extra="7906=1")
        assert picks(client.receive(4), 39, 32) == [("0", "0"), ("P", "0"), ("L", "0"), ("1", "3")]


def test_a_schedule_follows_the_manual_clock(tmp_path):
    config = f'{CONFIG}\n[schedule]\nopen = "9:45"\nweekends = true'
    with Host(tmp_path, "--clock", "manual", config=config) as host:
        phases = []
        for minutes in (0, 15, 375):
            host.advance(minutes * 60_000)
            phases.append(call(host, "GET", "/api/day")["phases"]["XYZ"])
    assert phases == ["pre-opening", "trading", "closed"]


def test_what_the_operator_sets_reaches_the_engine(tmp_path):
    with Host(
        tmp_path, "--clock", "manual", config=f"{CONFIG}\n[fix]\ndaily_reset = false"
    ) as host:
        call(host, "POST", "/api/series", {"series": "XYZ   350119C00052500"})
        call(
            host, "PUT", "/api/drill-through", {"participant": "FIRM1", "class": "XYZ", "ticks": 1}
        )
        call(host, "POST", "/api/day/roll", {"day": "2034-06-01"})
        quote = {"series": "XYZ350119C00052500", "ask": "0.90", "ask_size": 1}
        call(host, "PUT", "/api/away-quotes", quote | {"exchange": "C"})
        call(host, "PUT", "/api/away-quotes", quote | {"exchange": "X", "condition": "non-firm"})
        call(host, "PUT", "/api/away-markets", {"class": "XYZ", "exchange": "C", "excluded": True})
        client, series = host.log_on("FIRM1"), "167=OPT|55=XYZ|201=1|202=52.5|200=203501|205=19"
        client.order("offer", 2, 1, "1.00", series)
        client.order("in", 1, 2, "1.02", series)
        assert picks(client.receive(5)[2:], 11, 39) == [("in", "1"), ("offer", "2"), ("in", "O")]

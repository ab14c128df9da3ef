import pytest

from boxsim.wire.hsvf.codec import Splitter, decode
from tests.support.fix import picks
from tests.support.host import Host, Subscriber
from tests.support.market import CONFIG, A

QUOTE = {"series": A, "exchange": "C", "ask": "1.02", "ask_size": 10}


def test_the_manual_clock_moves_only_when_asked(host):
    status, health = host.http("GET", "/healthz")
    assert (status, health["status"], health["time"][11:20]) == (200, "ok", "09:30:00-")
    assert (
        host.http("POST", "/api/clock/advance", {"ms": 1_250})[1]["time"][11:23] == "09:30:01.250"
    )


def test_an_away_quote_bounds_trading_until_it_is_withdrawn(host):
    client = host.log_on("FIRM1")
    padded = {"series": "XYZ   350119C00050000", "ask": 1.02, "ask_available": 5}
    assert host.http("PUT", "/api/away-quotes", QUOTE | padded)[0] == 200
    client.order("locks", 1, 1, "1.02")
    assert picks(client.receive(2), 39) == [("0",), ("P",)]
    client.cancel("gone", "locks")
    assert picks(client.receive(1), 39) == [("4",)]
    assert host.http("PUT", "/api/away-quotes", {"series": A, "exchange": "C"})[0] == 200
    client.order("rests", 1, 1, "1.02")
    client.send("1", "112=and nothing more")
    assert picks(client.receive(2), 35, 150) == [("8", "0"), ("0", None)]


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (QUOTE | {"series": "XYZ350119C00051000"}, 404, "unknown series"),
        (QUOTE | {"series": "XYZ"}, 400, "OSI symbol"),
        (QUOTE | {"exchange": "B"}, 400, "exchange"),
        (QUOTE | {"ask": "1.005"}, 400, "whole cents"),
        (QUOTE | {"ask": "NaN"}, 400, "whole cents"),
        (QUOTE | {"ask": "1e999999"}, 400, "whole cents"),
        (QUOTE | {"ask": "-1"}, 400, "-1.00"),
        (QUOTE | {"ask_size": -1}, 400, "ask_size"),
        (QUOTE | {"bid": "1.00"}, 400, "bid and bid_size go together"),
        (QUOTE | {"asksize": 1}, 400, "did you mean 'ask_size'?"),
        (QUOTE | {"\ud800": 1}, 400, "not JSON"),
        ({"exchange": "C"}, 400, "'series' is missing"),
        ("{", 400, "not JSON"),
        pytest.param("[" * 60_000, 400, "not JSON", id="deep"),
        pytest.param(" " * 1_100_000, 413, "Too Large", id="large"),
    ],
)
def test_a_bad_quote_is_explained(api, body, status, cause):
    answer = api.host.http("PUT", "/api/away-quotes", body)
    assert answer[0] == status
    assert cause in answer[1]["detail"]


@pytest.mark.parametrize("body", [{"ms": -1}, {"ms": "soon"}, {"ms": 0.5}, {"ms": 10**20}, {}])
def test_a_bad_advance_is_explained(api, body):
    status, answer = api.host.http("POST", "/api/clock/advance", body)
    assert status == 400
    assert "ms" in answer["detail"]


@pytest.mark.parametrize(
    ("call", "body", "status", "reason", "cause"),
    [
        ("PUT phase", {"phase": "halt"}, 400, "invalid-field", "did you mean 'halted'?"),
        ("PUT phase", {"phase": "halted", "class": "NO"}, 404, "unknown-instrument", "class NO"),
        ("PUT phase", {"phase": "halted", "root": "XYZ"}, 400, "invalid-field", "key 'root'"),
        ("PUT phase", {"phase": "halted", "class": 5}, 400, "invalid-field", "class: expected"),
        ("PUT phase", {"phase": "halted", "text": "a\x03b"}, 400, "invalid-field", "printable"),
        ("POST day/roll", {"day": "2001-01-01"}, 400, "invalid-day", "must be after"),
        ("POST day/roll", {"day": "Friday"}, 400, "invalid-field", "a date such as"),
        ("POST orders/7/cancel", None, 404, "unknown-order", "no open order 7"),
        ("POST trades/7/bust", None, 404, "unknown-trade", "no trade 7"),
        ("POST series", {"series": A}, 409, "already-listed", A),
        ("POST series", {"series": "XYZ351341C00050000"}, 400, "invalid-field", "month"),
        ("PUT drill-through", {"class": "XYZ", "ticks": 0}, 400, "invalid-field", ">= 1"),
        ("PUT drill-through", {"participant": "MM1", "ticks": 1}, 400, "invalid-field", "either"),
        ("PUT drill-through", {"complex": True, "ticks": 1}, 400, "invalid-field", "participant"),
        ("PUT drill-through", {"complex": True, "ticks": 1, "participant": "NO"}, 404,
         "unknown-participant", "NO"),
        ("PUT away-markets", {"class": "XYZ", "exchange": "B", "excluded": True}, 400,
         "invalid-field", "OPRA code"),
        ("PUT away-quotes", QUOTE | {"condition": "nonfirm"}, 400, "invalid-field", "'non-firm'?"),
    ],
)  # fmt: skip
def test_the_operators_mistakes_are_explained(api, call, body, status, reason, cause):
    method, path = call.split()
    code, answer = api.host.http(method, f"/api/{path}", body)
    assert (code, answer["reason"]) == (status, reason)
    assert cause in answer["detail"]


@pytest.mark.parametrize("strikes", [1, 2_000])
def test_a_call_returns_only_when_all_its_records_are_written(tmp_path, strikes):
    config = CONFIG.replace("[50, 55, 60]", str(list(range(1, strikes + 1))))
    with Host(tmp_path, "--clock", "manual", config=config) as host:
        # Only the last class, so that the records fit the socket however many are passed over.
        connection = host.connect("hsvf")
        connection.sendall(b"\x02000000001RS0000000000YNNYN1C7001DEF   \x03")
        Subscriber(connection).until("GS")
        assert host.http("POST", "/api/day/roll")[0] == 200
        connection.setblocking(False)
        records = map(decode, Splitter().feed(connection.recv(65_536)))
    assert [each.fields["status"] for each in records if each.type == "GR"] == [*"CCOT"]

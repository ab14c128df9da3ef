"""Starting afresh, the stream of events, and the metrics."""

import json
from contextlib import closing, suppress
from http.client import HTTPConnection

import pytest
from prometheus_client.parser import text_string_to_metric_families

from boxsim.testing import FeedClient
from tests.support import opra
from tests.support.fix import LOGON, picks
from tests.support.host import Host
from tests.support.market import A

HUGE = {
    "root": "Q",
    "expiries": [f"20{n}-01-02" for n in range(40, 99)],
    "strikes": [*range(1, 999)],
}


def busy_day(api):
    client = api.log_on("FIRM1")
    client.order("resting", 1, 5, "1.00")
    client.auction(1, "2.00")
    reports = picks(client.receive(3), 34, 11, 17, 37, 55, 60)
    api.order("FIRM2", "sell", 2, A, "1.00")
    api("POST clock/advance", ms=1_500)
    with FeedClient.tcp(api.host.ports["hsvf"]) as feed:
        return client, (reports, feed.records, api("GET events"))


def test_after_a_reset_the_same_day_goes_the_same_way(api):
    client, first = busy_day(api)
    api("POST day/roll")
    api("PUT lock", participant="FIRM2", locked=True)
    api("POST faults", kind="reject", session="FIRM1")
    assert api("POST reset")["time"][11:] in ("09:30:00-05:00", "09:30:00-04:00")
    assert client.receive_until_closed()[-1][35] == "5"
    assert busy_day(api)[1] == first


def test_changes_to_the_config_last_until_the_next_reset(api):
    changes = {
        "rules": {"auction_ms": 5},
        "classes": [{"root": "Q", "symbols": ["Q350119P00001000"]}],
    }
    assert api("POST reset", config=changes, day="2034-05-02")["time"].startswith(
        "2034-05-02T09:30"
    )
    start = {"participant": "FIRM1", "side": "buy", "quantity": 1, "price": "1.00"}
    assert api("POST auctions", symbol="Q350119P00001000", **start)["ends"][17:23] == "00.005"
    api("POST reset")
    assert api("POST auctions", symbol=A, **start)["ends"][17:23] == "00.100"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"rules": {"auction": 5}}, "config: rules: unknown key 'auction'; did you mean"),
        ({"rule": {}}, "did you mean 'rules'?"),
        ({"rules": 5}, "rules: expected a table"),
        ({"network": {"fix_port": 1}}, "network is set only when the host starts"),
        ({"instruments": {"file": "x.csv"}}, "instruments is set only"),
        ({"fix": {"log_dir": "elsewhere"}}, "fix.log_dir is set only"),
        ({"classes": [HUGE]}, "a reset lists at most 20,000 series"),
        ({"drop_copies": [{"comp_id": "C", "firm": "NONE"}]}, "no participant has firm"),
    ],
)
def test_a_refused_reset_changes_nothing(api, changes, cause):
    api.order("FIRM1", "buy", 1, A, "1.00")
    status, answer = api.attempt("POST reset", config=changes)
    assert status == 400
    assert cause in answer["detail"]
    assert len(api("GET orders")) == 1


def test_a_connection_made_during_a_reset_is_served_or_closed(api):
    with closing(HTTPConnection("127.0.0.1", api.host.ports["http"], timeout=20)) as connection:
        for _ in range(10):
            connection.request("POST", "/api/reset")
            client = api.host.fix("FIRM1")
            connection.getresponse().read()
            with suppress(ConnectionError):
                client.send("A", LOGON)
                assert client.socket.recv(1) in (b"8", b"")


def test_an_opra_sender_stays_connected_through_a_reset_and_may_repeat_itself(api):
    sender, block = api.host.connect("opra"), opra.block(opra.short(100, 105))
    sender.sendall(block)
    assert any(api(f"GET books/{A}")["away"] for _ in range(1_000))
    api("POST reset")
    sender.sendall(block)
    sender.shutdown(1)
    assert sender.recv(100) == b""
    assert api(f"GET books/{A}")["national_ask"] == "1.05"


def test_the_real_clock_goes_on_after_a_reset(tmp_path):
    with Host(tmp_path) as host:
        assert host.http("POST", "/api/reset", {"day": "2035-01-02"})[0] == 409
        assert host.http("POST", "/api/reset")[0] == 200
        client = host.log_on("FIRM1")
        client.auction(1, "2.00")
        assert picks(client.receive(3), 150) == [("0",), ("0",), ("2",)]


def test_events_come_by_the_page_and_as_a_stream(api):
    start = api("GET events")[-1]["id"]
    with closing(HTTPConnection("127.0.0.1", api.host.ports["http"], timeout=20)) as connection:
        connection.request("GET", "/api/events/stream", headers={"Last-Event-ID": start})
        stream = connection.getresponse()
        assert stream.headers.get_content_type() == "text/event-stream"
        api.order("FIRM1", "buy", 1, A, "1.00")
        api.order("FIRM2", "sell", 1, A, "1.00")
        data = (json.loads(line[5:]) for line in stream if line.startswith(b"data:"))
        events = [next(data) for _ in range(5)]
        kinds = ["order-accepted", "book", "order-accepted", "trade", "book"]
        assert picks(events, "id", "type") == list(enumerate(kinds, start + 1))
        assert api(f"GET events?after={start + 1}&limit=2") == events[1:3]
        api("POST reset")
        assert b"event: reset" in stream.read()


def test_a_stream_that_missed_a_reset_is_told(api):
    assert "event: reset" in api.host.fetch("GET", "/api/events/stream?after=500")[2]


def test_metrics(api):
    api.log_on("FIRM2")
    api.order("FIRM1", "buy", 5, A, "1.00")
    api.order("FIRM2", "sell", 2, A, "1.00")
    api.attempt("DELETE orders/2")
    api.attempt("POST series", series=A)
    _, _, text = api.host.fetch("GET", "/metrics")
    samples = {
        (sample.name.removeprefix("boxsim_"), *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    assert samples.items() >= {
        (("orders_total",), 2),
        (("trades_total",), 1),
        (("contracts_total",), 2),
        (("open_orders",), 1),
        (("refusals_total", "already-listed"), 1),
        (("fix_logged_on", "FIRM1"), 0),
        (("fix_logged_on", "FIRM2"), 1),
        (("fix_last_sent", "FIRM2"), 1),
    }

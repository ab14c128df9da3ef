"""The FIX 4.2 session layer, in memory."""

import pytest
from structlog.testing import capture_logs

from tests.support.fix import LOGON, MemoryClient, Venue, order, pick, picks


def resent(client):
    return f"43=Y|122={client.timestamp(-1)}"


def reconnect(client, body=LOGON):
    client.disconnect()
    client.send("A", body)
    return client.receive()


def test_logon_is_answered_in_kind(venue):
    client = MemoryClient(venue, "FIRM1")
    client.send("A", "98=0|108=5")
    [logon] = client.receive()
    assert pick(logon, 35, 49, 56, 34, 98, 108, 141) == ("A", "BOX", "FIRM1", "1", "0", "5", None)
    assert logon[52] == "20300317-17:46:40.000"  # 1,900,000,000 seconds, whatever the market time.


@pytest.mark.parametrize(
    ("body", "options", "cause"),
    [
        ("98=0", {}, "HeartBtInt(108) not found"),
        ("98=1|108=30", {}, "EncryptMethod(98)"),
        ("98=0|108=-1", {}, "HeartBtInt(108)"),
        (LOGON, {"sent": "20010101-00:00:00"}, "SendingTime(52)"),
        (f"{LOGON}|141=Y", {"sequence": 5}, "should be 1"),
        (LOGON, {"sequence": 0}, "too low"),
    ],
)
def test_a_bad_logon_gets_a_logout_that_says_why(venue, body, options, cause):
    client = MemoryClient(venue, "FIRM1")
    client.send("A", body, **options)
    [logout] = client.receive()
    assert logout[35] == "5"
    assert cause in logout[58]
    assert client.session.is_finished()


@pytest.mark.parametrize(("interval", "answer"), [(0, "A"), (29, "5"), (30, "A")])
def test_strict_refuses_short_heartbeats(interval, answer):
    venue = Venue(fix={"strict": True})
    client = MemoryClient(venue, "FIRM1")
    client.send("A", f"98=0|108={interval}")
    assert picks(client.receive(), 35) == [(answer,)]


def test_raw_data_may_hold_separators(venue):
    client = MemoryClient(venue, "FIRM1")
    client.send("A", f"{LOGON}|95=6|96=a\x0135=D")
    assert picks(client.receive(), 35) == [("A",)]


def test_numbers_outlive_the_connection_until_a_reset(client):
    assert picks(reconnect(client), 35, 34) == [("A", "2")]
    client.sequence = 0
    assert "too low, expecting 3 but received 1" in reconnect(client)[0][58]
    client.sequence = 0
    assert picks(reconnect(client, f"{LOGON}|141=Y"), 35, 34, 141) == [("A", "1", "Y")]
    client.send("1", "112=again")
    assert picks(client.receive(), 35, 34, 112) == [("0", "2", "again")]


def test_silence_brings_a_heartbeat_then_a_test_request_then_a_logout(venue, client):
    heard = []
    for second in range(1, 80):
        venue.pass_real_time(1)
        heard += [(second, message[35]) for message in client.receive()]
    assert heard == [(30, "0"), (36, "1"), (66, "0"), (72, "5")]
    assert client.session.is_finished()


def test_any_message_answers_a_test_request(venue, client):
    for _ in range(3):
        venue.pass_real_time(36)
        assert picks(client.receive(), 35) == [("1",)]
        client.send("0")


def test_an_interval_of_zero_means_no_heartbeats(client):
    reconnect(client, "98=0|108=0")
    assert client.session.deadline_ns() is None


def test_logout_either_way(venue, client, other):
    client.send("5")
    assert picks(client.receive(), 35) == [("5",)]
    assert client.session.is_finished()
    other.session.log_out("bye", venue.real_time_ns)
    assert picks(other.receive(), 35, 58) == [("5", "bye")]
    assert not other.session.is_finished()
    other.send("5")
    assert other.receive() == []
    assert other.session.is_finished()


def test_a_logout_that_is_not_answered_times_out(venue, client):
    client.session.log_out("bye", venue.real_time_ns)
    venue.pass_real_time(2)
    assert client.session.is_finished()


def test_a_reset_does_not_undo_our_logout(venue, client):
    client.session.log_out("bye", venue.real_time_ns)
    client.send("A", f"{LOGON}|141=Y", sequence=1)
    assert picks(client.receive(), 35, 34) == [("5", "2"), ("5", "3")]
    assert client.session.is_finished()


class TestTheirGaps:
    def test_early_orders_wait_for_the_gap_and_run_once_in_order(self, client):
        client.send(*order("third", 1, 1, "1.00"), sequence=4)
        client.send(*order("fourth", 1, 1, "1.00"), sequence=5)
        assert picks(client.receive(), 35, 7, 16) == [("2", "2", "0")]
        client.send("4", "123=Y|36=3", resent(client), sequence=2)
        for sequence, name in [(3, "second"), (4, "third"), (5, "fourth")]:
            client.send(*order(name, 1, 1, "1.00"), resent(client), sequence=sequence)
        assert picks(client.receive(), 11, 150) == [
            ("second", "0"),
            ("third", "0"),
            ("fourth", "0"),
        ]

    def test_one_resend_fills_several_gaps(self, client):
        for sequence in (3, 5, 7):
            client.send("1", f"112={sequence}", sequence=sequence)
        assert picks(client.receive(), 35, 7, 16) == [("2", "2", "0")]
        for sequence in range(2, 8):
            client.send("1", f"112={sequence}", resent(client), sequence=sequence)
        assert picks(client.receive(), 35, 112) == [("0", str(each)) for each in range(2, 8)]

    @pytest.mark.parametrize("following", [5, 6])
    def test_a_second_gap_that_the_resend_leaves_open_is_asked_for(self, client, following):
        client.send("0", sequence=3)
        client.send("0", sequence=5)
        client.send("0", "", resent(client), sequence=2)
        assert picks(client.receive(), 35, 7) == [("2", "2")]
        client.send("0", "", resent(client), sequence=following)
        assert picks(client.receive(), 35, 7) == [("2", "4")]

    def test_a_gap_fill_over_an_early_order_drops_it_and_the_log_says_so(self, client):
        client.send(*order("early", 1, 1, "1.00"), sequence=3)
        client.send("0", sequence=4)
        with capture_logs() as entries:
            client.send("4", "123=Y|36=5", resent(client), sequence=2)
        assert picks(client.receive(), 35) == [("2",)]
        [entry] = entries
        assert entry["problem"].startswith("message 3 was not acted on")

    def test_a_gap_that_stays_open_is_asked_for_again(self, venue, client):
        client.send("0", sequence=3)
        venue.pass_real_time(10)
        client.send("0", sequence=4)
        assert picks(client.receive(), 35, 7) == [("2", "2"), ("2", "2")]

    def test_a_logon_with_a_gap_is_accepted_and_then_asked_about(self, client):
        client.sequence = 4
        assert picks(reconnect(client), 35, 7) == [("A", None), ("2", "2")]
        client.send("4", "123=Y|36=6", resent(client), sequence=2)
        client.send("1", "112=up")
        assert picks(client.receive(), 35) == [("0",)]


class TestOurResends:
    @pytest.fixture
    def sent(self, client):
        """1 Logon, 2 report, 3 and 4 Heartbeats, 5 report, 6 Heartbeat."""
        client.order("a", 1, 1, "1.00")
        client.send("1", "112=x")
        client.send("1", "112=y")
        client.order("b", 1, 1, "1.00")
        client.send("1", "112=z")
        return client.receive()

    @pytest.mark.parametrize("end", [0, 6, 999_999])
    def test_reports_come_again_and_session_messages_are_gap_filled(self, venue, client, sent, end):
        venue.pass_real_time(1)
        client.send("2", f"7=1|16={end}")
        again = client.receive()
        assert picks(again, 34, 35, 43, 36) == [
            ("1", "4", "Y", "2"),
            ("2", "8", "Y", None),
            ("3", "4", "Y", "5"),
            ("5", "8", "Y", None),
            ("6", "4", "Y", "7"),
        ]
        assert again[1][122] == sent[0][52] != again[1][52]
        changed = (9, 10, 43, 52, 122)
        assert again[1] | dict.fromkeys(changed) == sent[0] | dict.fromkeys(changed)

    @pytest.mark.usefixtures("sent")
    def test_a_range_of_only_session_messages(self, client):
        client.send("2", "7=3|16=3")
        assert picks(client.receive(), 34, 35, 123, 36) == [("3", "4", "Y", "4")]

    @pytest.mark.usefixtures("sent")
    @pytest.mark.parametrize(
        ("body", "tag"), [("7=0|16=0", "7"), ("7=7|16=0", "7"), ("7=3|16=2", "16")]
    )
    def test_a_range_that_makes_no_sense(self, client, body, tag):
        client.send("2", body)
        assert picks(client.receive(), 35, 373, 371) == [("3", "5", tag)]

    def test_a_fill_made_while_away_arrives_by_resend(self, client, other):
        client.order("resting", 1, 5, "1.00")
        client.receive()
        client.disconnect()
        other.order("in", 2, 5, "1.00")
        assert picks(reconnect(client), 35, 34) == [("A", "4")]
        client.send("2", "7=3|16=0")
        assert picks(client.receive(), 34, 35, 150) == [("3", "8", "2"), ("4", "4", None)]

    def test_a_long_history_comes_back_from_its_file(self, venue, client):
        for number in range(1, 2_600):
            message = ("0", "") if number % 500 else ("b", "297=0\x01")
            client.session.send(*message, venue.real_time_ns)
        client.session.outbox.owed.clear()
        client.send("2", "7=2|16=0")
        expected = []
        for start in range(1, 2_501, 500):
            expected += [(str(start + 1), str(start + 500)), (str(start + 500), None)]
        assert picks(client.receive(), 34, 36) == [*expected, ("2502", "2601")]


@pytest.mark.parametrize(
    ("options", "answers"),
    [
        ({"sequence": "x"}, [("5", None)]),
        ({"sent": "20300317-17:48:40.000000"}, [("0", None)]),
        ({"sent": "noon"}, [("3", "6")]),
        ({"header": "50=desk|57=PIP"}, [("0", None)]),
    ],
)
def test_header_checks(client, options, answers):
    client.send("1", "112=x", **options)
    assert picks(client.receive(), 35, 373) == answers

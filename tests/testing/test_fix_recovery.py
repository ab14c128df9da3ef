"""The FIX client's session, against a real host that misbehaves on request."""

import re

import pytest

from boxsim.testing import FixClient, FixError, FixRejectedError, FixTimeoutError
from boxsim.testing._fix.session import Session
from boxsim.wire.fix.framing import frame
from tests.support.market import A
from tests.testing.market import IN_XYZ

pytestmark = IN_XYZ


@pytest.fixture
def firm(boxsim):
    return boxsim.fix("FIRM1")


def reported(firm):
    return [each["ClOrdID"] for each in firm.messages if each.type == "8"]


def types_sent(boxsim):
    sent = [each for each in boxsim.api.fix_messages() if each.direction == "received"]
    return [each.text.split("\x01")[2].removeprefix("35=") for each in sent]


@pytest.mark.parametrize("kind", ["lose-sent", "lose-received", "skip-sequence"])
@pytest.mark.parametrize("count", [1, 3])
def test_each_report_comes_once_and_in_order(boxsim, firm, kind, count):
    boxsim.api.inject_fault(kind, session="FIRM1", count=count)
    for client_id in "abc":
        firm.order("buy", 1, A, "1.00", client_id=client_id, wait=False)
    firm.catch_up()
    assert reported(firm) == ["a", "b", "c"]
    assert types_sent(boxsim).count("2") == (kind != "lose-received")


def test_a_gap_in_each_direction(boxsim, firm):
    boxsim.api.inject_fault("skip-sequence", session="FIRM1", count=2)
    firm.next_sent += 3
    firm.order("buy", 1, A, "1.00", client_id="a")
    firm.catch_up()
    [session] = [each for each in boxsim.api.sessions() if each.logged_on]
    assert (reported(firm), session.next_received) == (["a"], firm.next_sent)


def test_catching_up_survives_a_gap_fill_over_its_own_question(firm):
    firm.next_sent += 1
    firm.catch_up()
    assert firm.messages[-1].type == "0"


def test_a_proper_repeat_is_ignored_and_a_low_number_is_fatal(boxsim, firm):
    firm.order("buy", 1, A, "1.00", client_id="a")
    boxsim.api.inject_fault("repeat-sequence", session="FIRM1", poss_dup=True)
    firm.catch_up()
    assert reported(firm) == ["a"]
    boxsim.api.inject_fault("repeat-sequence", session="FIRM1")
    with pytest.raises(FixError, match="MsgSeqNum too low, expecting 4 but received 3"):
        firm.wait_for("j")


@pytest.mark.parametrize("leave", [FixClient.disconnect, FixClient.log_out])
def test_logging_on_again_recovers_what_was_missed(boxsim, firm, leave):
    firm.order("buy", 2, A, "1.00", client_id="a")
    for _ in range(2):
        leave(firm)
        boxsim.api.order("MM1", "sell", 1, A, "1.00")
        firm.log_on()
    assert [each["CumQty"] for each in firm.messages if each.type == "8"] == ["0", "1", "2"]


def test_a_roll_ends_the_session_and_a_wait_says_so(boxsim, firm):
    boxsim.api.roll_day()
    with pytest.raises(FixError, match="logged out: the trading day has ended") as failure:
        firm.wait_for("8")
    assert not isinstance(failure.value, FixTimeoutError)
    assert firm.log_on(reset=True).sequence == 1
    firm.catch_up()


def test_a_header_field_replaces_the_clients_own(firm):
    firm.send("0", MsgSeqNum=1)
    assert "too low" in firm.wait_for("5")["Text"]


def test_a_refused_logon_says_why(boxsim, firm):
    with pytest.raises(FixRejectedError, match="should be BOX"):
        FixClient("FIRM2", boxsim.fix_port, target="CBOE")
    with pytest.raises(FixError, match="logged on elsewhere"):
        boxsim.fix("FIRM1")


@pytest.mark.slow
def test_heartbeats_keep_a_session_alive_during_a_wait(boxsim):
    firm = boxsim.fix("FIRM1", heartbeat_s=1)
    for _ in range(3):  # Longer than the exchange bears silence.
        firm.wait_for("0")
    assert types_sent(boxsim).count("0") >= 2


def test_a_test_request_is_answered():
    """The host asks only after a real silence, so here the session is driven directly."""
    session = Session("FIRM1", "BOX", heartbeat_s=0)
    session.log_on(reset=True)
    session.receive(frame("35=A\x0134=1\x01") + frame("35=1\x0134=2\x01112=there?\x01"))
    assert re.search(rb"\x0135=0\x01.*\x01112=there\?\x01", session.take_output())


@pytest.mark.slow
def test_a_silent_exchange_is_given_up(boxsim):
    boxsim.api.inject_fault("withhold-heartbeats", session="FIRM1")
    with pytest.raises(FixError, match="it logged out: no answer to a TestRequest"):
        boxsim.fix("FIRM1", heartbeat_s=1).wait_for("8")

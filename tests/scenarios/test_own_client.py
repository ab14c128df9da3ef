"""A real FIX client and the feed take part in a scenario, and get the same bytes each time."""

import re

from tests.scenarios.conftest import play_on, read, unmet
from tests.support.docs import blocks
from tests.support.fix import LOGON

# It holds whatever else is trading: its bids are far from any market, and other trades are ignored.
SCENARIO = """
given
  A is XYZ 2035-01-19 50 call
  B is XYZ 2035-01-19 55 call
  XYZ trades in all-penny ticks
  bots.seed = 1
  bots.pace_ms = 200
  bots.market_maker = true
  bots.taker = true
  bots.initiator = true
  bots.responder = true
  bots.away_market = true
  wait for FIRM1 to log on
when
  wait for an order from FIRM1, as mine
  fault on FIRM1: lose-sent
  FIRM2 sells 2 A at market
  mine is cancelled, by the operator
  wait for FIRM1 to send 35=2
  FIRM2 bids 30 A+B at 0.10
  wait for an order from FIRM1, as hit
  5 s pass
  fault on FIRM1: disconnect
  wait for FIRM1 to log out
expect
  other trades are ignored
  FIRM1 has received 35=8|43=Y
  FIRM1 has received 35=8|11=hit|150=2
"""
REAL_TIME_FIELDS = re.compile(rb"(?<=\x01)(52|122|10)=[^\x01]*")
TIME_RECORD = re.compile(rb"\x02\d{9}V [^\x03]*\x03")


class Trader:
    """Does its part as the scenario starts to wait for it, so it needs no thread or timing."""

    def __init__(self, host):
        self._host = host

    def __call__(self, step):
        if "log on" in step.text:  # The reset is over.
            self.feed = self._host.subscribe().socket
            self.first_feed_bytes = self.feed.recv(1)
            self.fix = self._host.fix("FIRM1")
            self.fix.send("A", LOGON)
        elif "as hit" in step.text:  # The bots set its price.
            self.fix.order("hit", 2, 5, "0.10", extra="7906=1")
        elif "an order" in step.text:
            self.fix.order("mine", 1, 5, "0.05")
        elif "35=2" in step.text:
            self.fix.send("2", "7=2|16=0")


def until_closed(connection):
    with connection:
        return b"".join(iter(lambda: connection.recv(65_536), b""))


def bytes_received(host, text):
    trader = Trader(host)
    assert unmet(play_on(host, read(text), trader)) == []
    host.http("POST", "/api/reset")  # It closes the feed.
    fix, feed = until_closed(trader.fix.socket), trader.first_feed_bytes + until_closed(trader.feed)
    return REAL_TIME_FIELDS.sub(rb"\1=", fix), TIME_RECORD.sub(b"", feed)


def test_two_hosts_send_the_same_bytes(shared_host, host):
    """One has been used and one is new, and each process has its own hash seed."""
    fix, feed = bytes_received(shared_host, SCENARIO)
    assert bytes_received(host, SCENARIO) == (fix, feed)
    other_fix, other_feed = bytes_received(host, SCENARIO.replace("seed = 1", "seed = 2"))
    assert (other_fix != fix, other_feed != feed) == (True, True)


def test_the_docs_example(shared_host):
    text = blocks("docs/scenarios.md", "scenario")[1]
    assert unmet(play_on(shared_host, read(text), Trader(shared_host))) == []


def test_a_message_that_never_came_is_shown_beside_those_that_did(shared_host):
    expected = "FIRM1 has sent 35=D|38=6"
    text = f"given\nwait for FIRM1 to log on\nwait for FIRM1 to send 35=2\nexpect\n{expected}"
    assert unmet(play_on(shared_host, read(text), Trader(shared_host))) == [
        (expected, "FIRM1 has sent 35=A then 35=2")
    ]

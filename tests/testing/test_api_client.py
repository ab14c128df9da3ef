"""Each method of the API client, against a real host."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from boxsim.testing import ApiError, Fault, views
from tests.support.market import A, B
from tests.testing.market import IN_XYZ

pytestmark = IN_XYZ


@pytest.fixture
def api(boxsim):
    return boxsim.api


def test_orders(api):
    order = api.order("FIRM1", "buy", 10, A, 1.05, account="C")
    assert api.replace(order.id, quantity=6, price=Decimal("1.04")).leaves == 6
    assert api.book(A.replace("XYZ", "XYZ   ")).bids == (views.Level(Decimal("1.04"), 6, 1, 6),)
    assert api.order("FIRM2", "sell", 2, A).status == "filled"
    assert api.cancel(order.id).status == "cancelled"
    assert api.orders(participant="FIRM1") == [api.get_order(order.id)]
    [trade] = api.trades(symbol=A)
    api.bust(trade.id)
    assert api.trades()[0].busted
    assert [each.id for each in api.events(after=1, limit=2)] == [2, 3]


def test_auctions_and_crosses(api):
    api.quote("MM1", A, bid="1.00", bid_size=10, ask="1.10", ask_size=10)
    auction = api.start_auction("FIRM1", "buy", 30, A, "1.01")
    assert api.improve_primary(auction.id, "1.02").price == Decimal("1.02")
    assert (api.auctions(running=True), api.auctions(running=False)) == ([auction], [])
    before = api.health().time
    assert api.advance(100).time - before == timedelta(milliseconds=100)
    assert [each.filled for each in api.cross("FIRM1", 5, A, "1.05")] == [5, 5]


def test_instruments(api):
    strategy = api.define_strategy("FIRM1", {A: 1, B: -1})
    assert strategy.legs == (views.Leg(A, 1), views.Leg(B, -1))
    assert api.instruments(root="XYZ", kind="strategy") == [strategy]
    api.add_series("XYZ350119P00050000")
    assert api.instruments(kind="series")[-1].right == "put"


def test_away_markets(api):
    api.away_quote("C", A, bid="1.00", bid_size=10)
    assert api.book(A).national_bid == Decimal("1.00")
    api.exclude_away_market("C", "XYZ")
    assert api.book(A).national_bid is None


def test_the_day(api):
    assert api.set_phase("halted", root="XYZ", text="news").phases == {"XYZ": "halted"}
    assert api.roll_day().day == date(2035, 1, 3)
    assert api.roll_day(date(2035, 1, 8)) == api.day()
    assert api.call("GET", "/api/day")["day"] == "2035-01-08"


def test_the_operator(api):
    order = api.order("FIRM1", "buy", 1, A, "1.00")
    api.operator_cancel(order.id)
    assert api.get_order(order.id).status == "cancelled"
    api.set_lock("FIRM1", locked=True)
    assert [each.comp_id for each in api.sessions() if each.locked] == ["FIRM1"]
    api.set_drill_through(None, root="XYZ", participant="FIRM1")
    with pytest.raises(ApiError, match="ABC"):
        api.set_drill_through(2, root="ABC")


def test_faults(api):
    fault = Fault("lose-sent", session="FIRM1", count=2)
    assert api.inject_fault("lose-sent", session="FIRM1", count=2) == api.faults() == [fault]
    api.clear_faults()
    assert api.faults() == []


def test_a_refusal_has_its_status_and_reason(api):
    with pytest.raises(ApiError) as refusal:
        api.order("NOBODY", "buy", 1, A, "1.00")
    assert (refusal.value.status, refusal.value.reason) == (404, "unknown-participant")

"""One client, with only bots opposite, meets every outcome."""

import pytest

from boxsim.model import commands, events
from boxsim.model.instruments import Leg
from boxsim.model.terms import Account, AuctionKind, Duration, Handling, Side
from tests.bots.conftest import CALL, CLIENT, PUT, SMALL

STRADDLE = (Leg(CALL, 1), Leg(PUT, 1))
INSTRUMENTS = pytest.mark.parametrize("instrument", [CALL, STRADDLE], ids=["series", "strategy"])
SIDES = pytest.mark.parametrize("side", Side, ids=lambda side: side.name)


@pytest.fixture
def floor(open_floor):
    return open_floor(classes=SMALL)


def meets(wanted, attempt, attempts=40):
    """Try again until every wanted outcome has been met."""
    met = set()
    for number in range(attempts):
        met |= attempt(number)
        if met >= wanted:
            return
    pytest.fail(f"never met {wanted - met}")


def near(floor, instrument, side):
    return floor.market(instrument).sides[side].national_cents


def filled(floor, order, since, role):
    trades = floor.events(events.Traded, since)
    parties = [(getattr(each, role), each.quantity) for each in trades]
    return sum(size for party, size in parties if party and party.order_id == order.order_id)


def extent(quantity, order):
    return "none" if not quantity else "full" if quantity == order.quantity else "partial"


@SIDES
@INSTRUMENTS
def test_fills_as_taker(floor, instrument, side):
    def attempt(number):
        floor.wait(400)
        since, far_cents = len(floor.steps), near(floor, instrument, side.opposite)
        quantity = (5, 90)[number % 2]
        order = floor.order(instrument, side, quantity, far_cents, duration=Duration.FILL_AND_KILL)
        return {extent(filled(floor, order, since, "taker"), order)}

    meets({"full", "partial"}, attempt)


@SIDES
@INSTRUMENTS
def test_fills_as_maker(floor, instrument, side):
    def attempt(_):
        since = len(floor.steps)
        order = floor.order(instrument, side, 40, near(floor, instrument, side) + side)
        floor.wait(1_200)
        floor.do(commands.CancelOrders(CLIENT))
        return {extent(filled(floor, order, since, "maker"), order)}

    meets({"full", "partial"}, attempt)


@pytest.mark.parametrize(("ticks_behind", "outcome"), [(0, "full"), (2, "full"), (3, "none")])
def test_the_taker_finds_an_order_near_the_best_price_in_seconds(open_floor, ticks_behind, outcome):
    floor = open_floor("taker")
    floor.do(commands.SetAwayQuote(CALL, "C", commands.AwaySide(200, 10), None))
    order = floor.order(CALL, Side.BUY, 1, 200 - ticks_behind)
    floor.wait(5_000)
    assert extent(filled(floor, order, 0, "maker"), order) == outcome


@SIDES
def test_exposure_routing_and_drill_through(floor, side):
    def attempt(number):
        floor.wait(400)
        since, handling = len(floor.steps), (Handling.ROUTE, Handling.DO_NOT_ROUTE)[number % 2]
        price_cents = near(floor, CALL, side.opposite) + side * 50
        order = floor.order(CALL, side, (60, 60, 900)[number % 3], price_cents, handling=handling)
        floor.wait(2_000)  # It may be exposed at each of two away prices.
        cancelled = floor.events(events.OrderCancelled, since)
        met = {each.reason.value for each in cancelled if each.order.order_id == order.order_id}
        if any(each.filled for each in floor.events(events.OrderRouted, since)):
            met.add("routed")
        if floor.events(events.OrderExposed, since):
            met.add("taken while exposed" if filled(floor, order, since, "maker") else "left alone")
        floor.do(commands.CancelOrders(CLIENT))
        return met

    wanted = {"taken while exposed", "left alone", "routed", "nbbo-protection", "drill-through"}
    meets(wanted, attempt)


@SIDES
@INSTRUMENTS
@pytest.mark.parametrize("kind", AuctionKind)
def test_five_auctions_of_its_own_meet_every_response(open_floor, kind, instrument, side):
    floor, met = open_floor("market_maker", "responder", "away_market", classes=SMALL), []
    for _ in range(5):
        since, start_cents = len(floor.steps), sum(floor.best(instrument)) // 2
        agency = commands.AgencyOrder("agency", Account.PUBLIC_CUSTOMER)
        terms = (instrument, side, 500, start_cents, "primary", Account.BROKER_DEALER, agency)
        floor.do(commands.StartAuction(CLIENT, *terms, kind=kind))
        floor.wait(100 if kind is AuctionKind.PIP else 1_000)
        orders = [each.order for each in floor.events(events.OrderAccepted, since)]
        responses = [each for each in orders if each.role == "improvement"]
        [ended] = floor.events(events.AuctionEnded, since)
        if not responses:
            met.append("early" if ended.early else "none")
        elif responses[0].account is Account.PUBLIC_CUSTOMER:
            met.append("customer")
        else:
            met.append("match" if responses[0].price_cents == start_cents else "better")
    fifth = "early" if kind is AuctionKind.PIP else "none"
    assert sorted(met) == sorted(["none", "match", "better", "customer", fifth])


@pytest.mark.parametrize("on_series", [True, False], ids=["PIP", "COPIP"])
def test_it_wins_shares_and_loses_the_bots_auctions(open_floor, on_series):
    floor = open_floor(classes=SMALL, bots={"pace_ms": 100})

    def attempt(number):
        since = len(floor.steps)
        floor.wait(200)
        started = floor.events(events.AuctionStarted, since)
        if not started or (started[-1].symbol in (CALL, PUT)) != on_series:
            return set()
        auction = started[-1]
        ended = floor.events(events.AuctionEnded, since)
        if any(
            (its.symbol, its.auction, its.early) == (auction.symbol, auction.auction, True)
            for its in ended
        ):
            return set()
        since = len(floor.steps)
        side, quantity = auction.primary.side, auction.agency.quantity
        price_cents = auction.start_price_cents + side * (number % 2)
        order = floor.order(auction.symbol, side, quantity, price_cents, auction.auction)
        floor.wait(100)
        outcome = extent(filled(floor, order, since, "maker"), order)
        floor.wait(100)  # Until just after the initiator's next turn.
        return {outcome}

    floor.wait(10)
    meets({"full", "partial", "none"}, attempt, attempts=150)

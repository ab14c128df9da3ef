"""Halts, the close, durations and the roll. The tests' first day is Wednesday 2 January 2030."""

from datetime import date

import pytest

from boxsim.model.commands import EndSession
from boxsim.model.events import AuctionStarted, DayStarted, PhaseChanged, StrategyListed
from boxsim.model.instruments import Leg
from tests.support.desk import A_PLUS_B, TODAY, Desk
from tests.support.market import NICKEL, A, B


def days(desk):
    return [each.day for each in desk.of_type(DayStarted)]


class TestHalts:
    @pytest.mark.parametrize("phase", ["halted", "closed"])
    def test_only_cancels_are_taken_and_other_classes_go_on(self, desk, phase):
        desk.buy("resting", 5, A, "1.00", duration="gtc")
        desk.phase(phase)
        refusals = [
            desk.buy("x", 1, A, "1.00"),
            desk.buy("x", 1, A_PLUS_B, "1.00"),
            desk.replace("resting", 4, "1.00"),
            desk.quote("x", A, (1, "1.00")),
            desk.cross(1, A, "1.00"),
            desk.auction(1, A, "1.00"),
        ]
        assert {refusal.reason for refusal in refusals} == {f"class-{phase}"}
        assert desk.cancel("resting") is None
        assert desk.buy("x", 1, NICKEL, "1.00") is None

    @pytest.mark.parametrize("phase", ["halted", "closed", "pre-opening"])
    def test_auctions_conclude_and_exposures_are_cancelled_first(self, desk, phase):
        desk.away(B, ask="1.05")
        desk.buy("exposed", 5, B, "1.05", handling="route")
        desk.auction(10, A, "1.00")
        desk.improve("improver", 4, "1.01")
        desk.phase(phase)
        assert desk.allocation() == [("improver", 4, "1.01"), ("primary", 6, "1.00")]
        assert desk.story("exposed")[1:] == [("cancelled", "trading-stopped")]
        assert desk.sequencer.next_deadline_ns() is None

    def test_a_complex_order_waits_for_the_reopening(self, desk):
        desk.sell("A offer", 5, A, "1.00")
        desk.buy("complex", 5, A_PLUS_B, "2.00")
        desk.phase("halted")
        desk.phase("pre-opening")
        desk.sell("B offer", 5, B, "1.00")
        assert desk.trades() == []
        desk.phase("trading")
        assert desk.trades() == [("complex", "book", 5, "2.00")]

    def test_a_book_that_was_halted_crossed_still_opens_with_a_match(self, desk):
        desk.phase("pre-opening")
        desk.buy("bid", 5, A, "1.02")
        desk.sell("offer", 5, A, "1.00")
        desk.phase("halted")
        desk.phase("trading")
        assert desk.trades() == [("offer", "bid", 5, "1.01")]

    def test_a_closed_class_is_not_halted_and_a_repeat_changes_nothing(self, desk):
        desk.phase("closed")
        assert desk.phase("halted").reason == "class-closed"
        desk.events.clear()
        desk.phase("halted", None)
        desk.phase("halted", None)
        assert desk.events == [PhaseChanged("ABC", "halted"), PhaseChanged("DEF", "halted")]


class TestDurations:
    def test_what_the_close_expires(self, desk):
        desk.buy("day", 1, A, "1.00")
        desk.buy("session", 1, A, "1.00", duration="session")
        desk.buy("until today", 1, A, "1.00", duration="gtd", expires=TODAY)
        desk.buy("until tomorrow", 2, A, "1.00", duration="gtd", expires=date(2030, 1, 3))
        desk.buy("gtc", 4, A, "1.00", duration="gtc")
        desk.quote("q", A, bid=(1, "1.00"))
        desk.buy("complex", 1, A_PLUS_B, "1.00")
        desk.phase("closed")
        expired = ["day", "session", "until today", "q bid", "complex"]
        assert desk.cancellations() == [(name, "expired") for name in expired]
        assert desk.book(A) == ([(6, "1.00")], [])

    @pytest.mark.parametrize("closed_first", [False, True])
    def test_a_date_that_is_no_trading_day_ends_with_the_day_before(self, desk, closed_first):
        desk.roll(date(2030, 1, 4))
        desk.buy("until Sunday", 1, A, "1.00", duration="gtd", expires=date(2030, 1, 6))
        desk.buy("until Monday", 1, A, "1.00", duration="gtd", expires=date(2030, 1, 7))
        if closed_first:
            desk.phase("closed")
        desk.roll()
        assert days(desk)[-1] == date(2030, 1, 7)
        assert desk.cancellations() == [("until Sunday", "expired")]

    def test_session_orders_go_with_their_own_session(self, desk):
        desk.away(A, ask="1.05")
        for name, firm in [("mine", "FIRM1"), ("same firm", "FIRM1B")]:
            desk.buy(name, 1, A, "1.00", firm=firm, duration="session")
        desk.buy("exposed", 1, A, "1.05", firm="FIRM1", duration="session")
        desk.buy("complex", 1, A_PLUS_B, "1.00", firm="FIRM1", duration="session")
        desk.buy("no longer", 1, A, "1.00", firm="FIRM1", duration="session")
        desk.replace("no longer", 1, "1.00", duration="day")
        desk.buy("became one", 1, A, "1.00", firm="FIRM1")
        desk.replace("became one", 1, "1.00", duration="session")
        desk.submit(EndSession("FIRM1"))
        gone = ["mine", "exposed", "complex", "became one"]
        assert desk.cancellations() == [(name, "disconnected") for name in gone]

    def test_durations_that_are_refused(self, desk):
        desk.auction(5, A, "1.00")
        refusals = [
            desk.improve("x", 1, "1.01", duration="session"),
            desk.improve("x", 1, "1.01", duration="gtc"),
            desk.buy("x", 1, A_PLUS_B, "1.00", duration="gtc"),
            desk.buy("x", 1, A_PLUS_B, "1.00", duration="gtd", expires=TODAY),
            desk.buy("x", 1, B, "1.00", duration="gtd", expires=date(2030, 1, 1)),
        ]
        assert {refusal.reason for refusal in refusals} == {"invalid-duration"}


class TestTheRoll:
    def test_gtc_orders_keep_their_fills_and_their_priority(self, desk):
        desk.buy("gtc", 5, A, "1.00", duration="gtc")
        desk.sell("yesterday", 2, A, "1.00")
        desk.roll()
        desk.buy("new", 5, A, "1.00")
        desk.sell("today", 4, A, "1.00")
        assert desk.trades()[1:] == [("today", "gtc", 3, "1.00"), ("today", "new", 1, "1.00")]

    def test_away_quotes_and_auction_numbers_start_afresh(self, desk):
        desk.away(A, ask="1.00")
        desk.auction(1, A, "1.00")
        desk.roll()
        assert desk.auction(1, A, "1.50") is None
        assert [start.auction for start in desk.of_type(AuctionStarted)] == [1, 1]

    def test_a_series_trades_through_its_last_day_and_takes_its_strategies_with_it(self):
        expiries = ["2030-01-03", "2035-01-19"]
        xyz = {"root": "XYZ", "ticks": "all-penny", "expiries": expiries, "strikes": [50, 55]}
        desk, near = Desk(sections={"classes": [xyz]}), "XYZ300103C00050000"
        desk.buy("gtc", 1, near, "1.00", duration="gtc")
        desk.buy("calendar", 1, (Leg(near, 1), Leg(A, -1)), "0.10")
        desk.buy("stays", 1, A_PLUS_B, "0.10")
        desk.roll()
        assert desk.book(near) == ([(1, "1.00")], [])
        desk.roll()
        assert desk.story("gtc") == [("cancelled", "expired")]
        assert desk.buy("x", 1, near, "1.00").reason == "unknown-instrument"
        assert [each.symbol for each in desk.of_type(DayStarted)[-1].strategies] == ["XYZ_S000002"]
        desk.buy("new", 1, (Leg(A, 1), Leg(B, -1)), "0.10")
        assert desk.of_type(StrategyListed)[-1].symbol == "XYZ_S000003"

    def test_a_strategy_that_is_carried_over_still_hears_of_its_legs(self, desk):
        desk.buy("yesterday", 1, A_PLUS_B, "2.00")
        desk.roll()
        desk.buy("today", 1, A_PLUS_B, "2.00")
        desk.sell("A offer", 1, A, "1.00")
        desk.sell("B offer", 1, B, "1.00")
        assert desk.trades() == [("today", "book", 1, "2.00")]

    @pytest.mark.parametrize("day", [TODAY, date(2029, 1, 2), date(9999, 12, 31)])
    def test_days_that_are_refused(self, desk, day):
        assert desk.roll(day).reason == "invalid-day"

    def test_with_no_schedule_time_alone_ends_nothing(self, desk):
        desk.wait(10 * 86_400_000)
        assert desk.events == []
        desk.roll()
        assert days(desk) == [date(2030, 1, 14)]  # The clock is at Saturday the 12th.

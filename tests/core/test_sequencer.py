from datetime import date

from boxsim.core.clock import ManualClock
from boxsim.core.sequencer import Sequencer
from boxsim.model.commands import AgencyOrder, NewOrder, OrderTerms, PassTime, StartAuction
from boxsim.model.events import AuctionEnded
from boxsim.model.terms import Account, Side
from tests.support.desk import Desk
from tests.support.market import A, B, config

MS = 1_000_000
CUSTOMER = Account.PUBLIC_CUSTOMER
IMPROVEMENT = NewOrder("FIRM2", "i", A, Side.BUY, OrderTerms(1, 101, CUSTOMER), auction=1)


class Recorder:
    def __init__(self):
        self.clock = ManualClock(date(2030, 1, 2))
        self.sequencer = Sequencer(config(), self.clock)
        self.sequencer.meet_deadlines()  # The day begins.
        self.sequencer.add_listener(self)
        self.steps, self.flushed = [], 0

    def on_step(self, step):
        self.steps.append(step)

    def flush(self):
        self.flushed = len(self.steps)

    def start(self, series):
        self.sequencer.submit(
            StartAuction(
                "FIRM1", series, Side.BUY, 1, 100, "p", CUSTOMER, AgencyOrder("a", CUSTOMER)
            )
        )
        return self.steps[-1].time_ns


def test_numbers_and_timestamps_rise_while_the_clock_stands_still():
    run = Recorder()
    for _ in range(3):
        run.sequencer.submit(IMPROVEMENT)
    bell_ns = 1_893_594_600 * 10**9  # 2030-01-02 14:30 UTC, which is 09:30 in New York
    assert [(step.number, step.time_ns - bell_ns) for step in run.steps] == [(2, 1), (3, 2), (4, 3)]


def test_a_response_at_the_deadline_is_late_though_no_timer_has_fired():
    run = Recorder()
    ends_ns = run.start(A) + 100 * MS
    run.clock.set(ends_ns - 1)
    assert run.sequencer.submit(IMPROVEMENT)[0].order.auction == 1
    run.clock.set(ends_ns)
    assert run.sequencer.submit(IMPROVEMENT)[0].reason == "auction-not-running"
    assert (run.steps[2].command, run.steps[2].time_ns) == (PassTime(), ends_ns)


def test_a_timer_that_wakes_early_ends_nothing():
    run = Recorder()
    run.clock.set(run.start(A) + 100 * MS - 2)
    run.sequencer.meet_deadlines()
    assert len(run.steps) == 1


def test_one_long_advance_meets_each_deadline_at_its_own_time():
    run = Recorder()
    first_ns = run.start(B)
    run.sequencer.advance(30 * MS)
    second_ns = run.start(A)
    run.sequencer.advance(5_000 * MS)
    assert [
        (event.symbol, step.time_ns)
        for step in run.steps
        for event in step.events
        if isinstance(event, AuctionEnded)
    ] == [(B, first_ns + 100 * MS), (A, second_ns + 100 * MS)]


def test_a_broadcast_does_not_wait_for_the_end_of_its_batch():
    run = Recorder()
    run.start(A)
    run.sequencer.submit(IMPROVEMENT)
    assert run.flushed == 1


def test_the_time_that_a_broadcast_takes_is_added_to_its_auction():
    run = Recorder()
    run.flush = lambda: run.clock.set(run.sequencer.now_ns() + MS)
    ends_ns = run.start(A) + 101 * MS
    run.clock.set(ends_ns - 1)
    assert run.sequencer.submit(IMPROVEMENT)[0].order.auction == 1
    run.clock.set(ends_ns)
    assert run.sequencer.submit(IMPROVEMENT)[0].reason == "auction-not-running"


def test_a_second_with_no_step_gets_an_empty_one_however_long_the_advance():
    run = Recorder()
    bell_ns = run.clock.now_ns()
    for ms in (999, 1, 999, 3_600_001):
        run.sequencer.advance(ms * MS)
    assert [(step.time_ns - bell_ns, step.command, step.events) for step in run.steps] == [
        (1_000 * MS, PassTime(), []),
        (3_602_000 * MS, PassTime(), []),
    ]
    assert run.flushed == 2


def test_a_new_second_does_not_end_an_auction_that_is_owed_its_broadcasts_time():
    run = Recorder()
    run.sequencer.advance(900 * MS)
    run.flush = lambda: run.clock.set(run.sequencer.now_ns() + MS)
    run.clock.set(run.start(A) + 100 * MS)
    run.sequencer.wake()
    assert run.sequencer.submit(IMPROVEMENT)[0].order.auction == 1


def test_appointments_and_deadlines_are_kept_in_the_order_of_their_times():
    desk = Desk()
    desk.auction(10, A, "1.00")
    timers, refusals = desk.sequencer.timers, []
    for ms in (101, 99):
        timers.after(ms * 1_000_000, lambda: refusals.append(desk.improve("bid", 1, "1.01")))
    desk.wait(1_000)
    assert [each and each.reason for each in refusals] == [None, "auction-not-running"]


def test_what_repeats_rests_until_the_last_minute_of_a_long_advance():
    desk = Desk()
    start_ns, seconds = desk.sequencer.now_ns(), []
    desk.sequencer.timers.every(
        20 * 10**9, lambda: seconds.append((desk.sequencer.now_ns() - start_ns) // 10**9)
    )
    desk.wait(45_000)
    desk.wait(3_555_000)
    assert seconds == [0, 20, 40, 60, 3_540, 3_560, 3_580, 3_600]

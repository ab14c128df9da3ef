import asyncio
from datetime import date
from unittest.mock import Mock

import pytest

from boxsim.core.alarm import Alarm
from boxsim.core.clock import ManualClock
from boxsim.core.sequencer import Sequencer
from boxsim.model.commands import AgencyOrder, StartAuction
from boxsim.model.terms import Account, Side
from tests.support.market import A, B, config

MS = 1_000_000
CUSTOMER = Account.PUBLIC_CUSTOMER


class Bench:
    """An alarm on a loop whose timers ring when the test says."""

    def __init__(self, engine_time):
        self.clock = ManualClock(date(2030, 1, 2))
        self.sequencer = Sequencer(config(hsvf={"engine_time": engine_time}), self.clock)
        self.sequencer.add_listener(Alarm(self.sequencer))
        self.timers = []

    def call_later(self, wait_s, callback):
        self.timers.append(timer := (wait_s, callback))
        return Mock(cancel=lambda: self.timers.remove(timer) if timer in self.timers else None)

    def start(self, series):
        self.sequencer.submit(
            StartAuction(
                "FIRM1", series, Side.BUY, 1, 100, "p", CUSTOMER, AgencyOrder("a", CUSTOMER)
            )
        )
        return self.sequencer.now_ns() + 100 * MS

    def ring(self, at_ns):
        """Ring the only timer, and return how long it had asked to wait."""
        [(wait_s, callback)], self.timers = self.timers, []
        self.clock.set(at_ns)
        callback()
        return wait_s


@pytest.fixture
def bench(request, monkeypatch):
    bench = Bench(engine_time=getattr(request, "param", False))
    monkeypatch.setattr(asyncio, "get_running_loop", lambda: bench)
    return bench


def test_it_wakes_short_of_a_deadline_and_then_looks_on_each_turn(bench):
    ends_ns = bench.start(A)
    assert bench.ring(ends_ns - 1_900_000) == 0.099
    assert bench.ring(ends_ns - 1) == 0
    assert bench.sequencer.next_deadline_ns() == ends_ns
    assert bench.ring(ends_ns) == 0
    assert (bench.sequencer.next_deadline_ns(), bench.timers) == (None, [])


def test_one_timer_serves_each_deadline_in_turn(bench):
    first_ns = bench.start(A)
    bench.clock.set(first_ns - 70 * MS)
    second_ns = bench.start(B)
    assert bench.ring(first_ns) == 0.099
    assert bench.ring(second_ns) == 0.029
    assert (bench.sequencer.next_deadline_ns(), bench.timers) == (None, [])


def test_a_bots_timer_that_rings_early_is_set_again_for_a_whole_millisecond(bench):
    bench.sequencer.meet_deadlines()
    call, due_ns = Mock(return_value=None), bench.sequencer.now_ns() + 50 * MS
    bench.sequencer.timers.after(50 * MS, call)
    bench.sequencer.flush()
    assert (bench.ring(due_ns - 1_000), call.call_count) == (0.05, 0)
    assert (bench.ring(due_ns), call.call_count) == (0.001, 1)


@pytest.mark.parametrize("bench", [True], indirect=True)
def test_it_rings_each_second_and_for_a_deadline_in_between(bench):
    bell_ns = bench.clock.now_ns()
    bench.sequencer.meet_deadlines()
    assert bench.ring(bell_ns + 1_000 * MS) == 1
    bench.clock.set(bell_ns + 1_950 * MS)
    ends_ns = bench.start(A)
    assert bench.ring(bell_ns + 2_000 * MS) == 1
    assert bench.ring(ends_ns) == 0.049
    assert bench.ring(bell_ns + 3_000 * MS) == 0.95

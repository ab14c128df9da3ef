"""A day by the clock. The manual clock starts at 09:30 on Wednesday 2 January 2030."""

from datetime import UTC, date, datetime

import pytest

from boxsim.core.clock import ManualClock
from boxsim.core.sequencer import Sequencer
from boxsim.model.commands import RollDay, SetPhase
from boxsim.model.events import DayStarted, PhaseChanged
from boxsim.model.terms import Phase
from tests.support.market import config

HOUR_NS = 3_600 * 10**9
CLASSES = [
    {"root": root, "expiries": ["2035-01-19"], "strikes": [50]} | own
    for root, own in [("XYZ", {}), ("LATE", {"close": "16:15"})]
]


class Diary:
    """Notes each new day and each phase of one class, against UTC."""

    def __init__(self, day=date(2030, 1, 2), root="XYZ", **schedule):
        self.root, self.entries = root, []
        self.sequencer = Sequencer(config(schedule=schedule, classes=CLASSES), ManualClock(day))
        self.sequencer.add_listener(self)
        self.sequencer.meet_deadlines()

    def on_step(self, step):
        when = f"{datetime.fromtimestamp(step.time_ns // 10**9, UTC):%a %H:%M}"
        for event in step.events:
            if isinstance(event, DayStarted):
                self.entries.append(f"{when} {event.day}")
            elif isinstance(event, PhaseChanged) and event.root == self.root:
                self.entries.append(f"{when} {event.phase}")

    def flush(self):
        pass

    def after(self, hours):
        self.entries = []
        self.sequencer.advance(hours * HOUR_NS)
        return self.entries


def test_from_one_open_to_the_next():
    diary = Diary()
    assert diary.entries == ["Wed 14:30 2030-01-02", "Wed 14:30 trading"]
    assert diary.after(24) == [
        "Wed 21:00 closed",
        "Thu 05:00 2030-01-03",
        "Thu 05:00 closed",
        "Thu 12:00 pre-opening",
        "Thu 14:30 opening",
        "Thu 14:30 trading",
    ]


def test_a_class_may_close_later():
    assert Diary(root="LATE").after(8) == ["Wed 21:15 closed"]


@pytest.mark.parametrize(
    ("schedule", "phase"),
    [
        ({"pre_opening": "10:00", "open": "10:00"}, "closed"),
        ({"open": "09:31"}, "pre-opening"),
        ({"open": "8:00", "close": "9:30"}, "closed"),
    ],
)
def test_the_host_starts_in_the_phase_of_its_hour(schedule, phase):
    assert Diary(**schedule).entries[1:] == [f"Wed 14:30 {phase}"]


def test_a_weekend_a_holiday_and_the_change_to_daylight_time():
    diary = Diary(date(2030, 3, 8), holidays=["2030-03-11"])
    assert diary.after(4 * 24) == [
        "Fri 21:00 closed",
        "Tue 04:00 2030-03-12",
        "Tue 04:00 closed",
        "Tue 11:00 pre-opening",
        "Tue 13:30 opening",
        "Tue 13:30 trading",
    ]


@pytest.mark.parametrize(
    ("weekends", "start"), [(False, ["2030-01-07", "closed"]), (True, ["2030-01-05", "trading"])]
)
def test_starting_on_a_saturday(weekends, start):
    assert Diary(date(2030, 1, 5), weekends=weekends).entries == [f"Sat 14:30 {e}" for e in start]


@pytest.mark.parametrize(
    ("phase", "rest_of_day"), [(Phase.HALTED, ["Wed 21:00 closed"]), (Phase.CLOSED, [])]
)
def test_it_undoes_nothing_that_the_operator_did(phase, rest_of_day):
    diary = Diary(open="10:00")
    diary.sequencer.submit(SetPhase(phase, "XYZ"))
    assert diary.after(8) == rest_of_day


def test_nor_does_it_reopen_a_class_that_was_opened_and_closed_before_its_hours():
    diary = Diary(pre_opening="10:00", open="11:00")
    for phase in (Phase.TRADING, Phase.CLOSED):
        diary.sequencer.submit(SetPhase(phase, "XYZ"))
    assert diary.after(8) == []
    assert diary.after(18)[-1] == "Thu 16:00 trading"


def test_a_day_that_was_rolled_early_waits_for_its_own_hours():
    diary = Diary()
    diary.sequencer.submit(RollDay())
    assert diary.after(22) == ["Thu 12:00 pre-opening"]

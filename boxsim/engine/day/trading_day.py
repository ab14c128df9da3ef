"""Moves the classes through the day, and the exchange from one day to the next.

The operator can do so at any time. A schedule does so too, but it undoes none of the operator's
halts or early closes. With no schedule a day opens at once, and lasts until it is rolled.
"""

from collections import deque
from datetime import date

from boxsim.config.sections import Config
from boxsim.engine.books.listings import Listings
from boxsim.engine.books.markets import TradedClass
from boxsim.engine.day import schedule
from boxsim.engine.day.phases import Phases
from boxsim.engine.day.schedule import ONE_DAY, ScheduledPhase
from boxsim.engine.ledger import Ledger
from boxsim.engine.orders.drill_through import DrillThrough
from boxsim.engine.publishing import publish_books
from boxsim.model.commands import RollDay, SetPhase
from boxsim.model.events import DayEnded, PhaseChanged
from boxsim.model.instruments import EXPIRY_YEARS
from boxsim.model.reasons import Reason, RefusedError
from boxsim.model.terms import Phase
from boxsim.model.times import eastern, eastern_ns

_ENTERED_ONLY_FROM = {
    Phase.PRE_OPENING: {Phase.CLOSED},
    Phase.TRADING: {Phase.PRE_OPENING},
    Phase.CLOSED: set(Phase),
}


class TradingDay:
    def __init__(
        self,
        config: Config,
        start_ns: int,
        listings: Listings,
        ledger: Ledger,
        phases: Phases,
        drill_through: DrillThrough,
    ) -> None:
        self._config = config
        self._listings = listings
        self._ledger = ledger
        self._phases = phases
        self._drill_through = drill_through
        self.has_begun = False
        self.asked_for: dict[str, Phase] = {}
        """Today's last word from the operator on each class."""
        self.bells: deque[ScheduledPhase] = deque()
        self.next_day_ns: int | None = start_ns

    def next_deadline(self) -> int | None:
        return self.bells[0].time_ns if self.bells else self.next_day_ns

    def meet_deadline(self) -> None:
        self._ledger.has_unsaved_settings = True
        if self.bells:
            _, root, phase = self.bells.popleft()
            traded = self._listings.traded_class(root)
            if (
                traded.phase in _ENTERED_ONLY_FROM[phase]
                and self.asked_for.get(root) != Phase.CLOSED
            ):
                self._change(traded, phase)
        elif self.has_begun:
            self._roll(self._following_day())
        else:
            today, timetable = eastern(self._ledger.now_ns).date(), self._config.schedule
            self._begin(schedule.trading_day_from(today, timetable) if timetable else today)

    def set_phase(self, command: SetPhase) -> None:
        if command.phase is Phase.OPENING:
            raise RefusedError(Reason.WRONG_PHASE, "ask for trading: the opening comes with it")
        if command.root is None:
            classes = list(self._listings.classes.values())
        else:
            classes = [self._listings.traded_class(command.root)]
        if command.phase is Phase.HALTED:
            classes = [each for each in classes if each.phase is not Phase.CLOSED]
            if not classes:
                raise RefusedError(Reason.CLASS_CLOSED, "a closed class cannot be halted")
        for traded in classes:
            self.asked_for[traded.root] = command.phase
            self._change(traded, command.phase, command.text)

    def roll_day(self, command: RollDay) -> None:
        today, day = self._listings.day, command.day or self._following_day()
        if day <= today or day.year not in EXPIRY_YEARS:
            raise RefusedError(
                Reason.INVALID_DAY, f"the day must be after {today}, and before 2100"
            )
        self._roll(day)

    def _following_day(self) -> date:
        earliest = max(self._listings.day + ONE_DAY, eastern(self._ledger.now_ns).date())
        return schedule.trading_day_from(earliest, self._config.schedule)

    def _roll(self, day: date) -> None:
        # What would run out on a day that is skipped goes now, while its day can still report it.
        eve = day - ONE_DAY
        for traded in self._listings.classes.values():
            if traded.phase is Phase.CLOSED:
                self._phases.expire(traded, eve)
            else:
                self._phases.change(traded, PhaseChanged(traded.root, Phase.CLOSED), eve)
        self._ledger.events.append(DayEnded(self._listings.day))
        self._listings.carry_over(day)
        self._drill_through.start_day()
        self._begin(day)

    def _begin(self, day: date) -> None:
        self._ledger.events.append(self._listings.start_day(day))
        self.asked_for.clear()
        timetable = self._config.schedule
        due = dict.fromkeys(self._listings.classes, Phase.CLOSED if timetable else Phase.TRADING)
        self.bells = deque(schedule.bells(day, self._config))
        while self.bells and self.bells[0].time_ns <= self._ledger.now_ns:
            _, root, due[root] = self.bells.popleft()
        self.next_day_ns = schedule.midnight_ns(self._following_day()) if timetable else None

        # The first day has no orders to open with, so it begins in its phase.
        for root, traded in self._listings.classes.items():
            phase = Phase.CLOSED if self.has_begun else due[root]
            self._phases.announce(traded, self._announcement(traded, phase))
        publish_books(self._ledger)
        for root, traded in self._listings.classes.items():
            self._change(traded, due[root])
        self.has_begun = True

    def _change(self, traded: TradedClass, phase: Phase, text: str = "") -> None:
        self._phases.change(traded, self._announcement(traded, phase, text), self._listings.day)

    def _announcement(self, traded: TradedClass, phase: Phase, text: str = "") -> PhaseChanged:
        if phase is Phase.PRE_OPENING and (timetable := self._config.schedule):
            opens_ns = eastern_ns(self._listings.day, timetable.open)
            if opens_ns > self._ledger.now_ns:
                return PhaseChanged(traded.root, phase, text, opens_ns)
        return PhaseChanged(traded.root, phase, text)

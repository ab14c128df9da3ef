"""The delay fault: holds a FIX connection's output back, when a tester has asked for that."""

from collections.abc import Callable

from boxsim.core.timers import Timers
from boxsim.gateways.fix.session.session import Session
from boxsim.model.times import MILLISECOND_NS
from boxsim.schema.faults import FaultKind


class Delay:
    """Held output. The first message waits the whole time, and those behind it leave with it."""

    def __init__(self, timers: Timers, flush: Callable[[], None]) -> None:
        self._timers = timers
        self._flush = flush
        self._hold: object | None = None
        self._is_releasing = False

    def holds(self, session: Session) -> bool:
        if self._hold is None and not session.faults:
            return False
        if self._is_releasing or not (session.is_logged_on() and session.outbox.owed):
            return False
        if not self._hold and (fault := session.faults.strike(FaultKind.DELAY)):
            hold = self._hold = object()
            self._timers.after((fault.ms or 0) * MILLISECOND_NS, lambda: self._end(hold))
        return self._hold is not None

    def release(self) -> None:
        self._hold, self._is_releasing = None, True
        self._flush()
        self._is_releasing = False

    def _end(self, hold: object) -> None:
        if hold is self._hold:  # Else it was released early, and this may be a later one.
            self.release()

"""The FIX gateway: a session for each participant, and the connections that carry them."""

import asyncio
import time
from collections.abc import Callable
from functools import partial

import structlog

from boxsim.core.message_log import MessageLog
from boxsim.core.sequencer import Sequencer, Step
from boxsim.model.commands import BeginSession, EndSession
from boxsim.model.config import Config
from boxsim.model.events import DayEnded
from boxsim.model.times import SECOND_NS
from gateways.fix.blotter import Blotter
from gateways.fix.connection import Connection
from gateways.fix.order_entry import OrderEntry
from gateways.fix.report_writer import ReportWriter
from gateways.fix.reports import Reporter
from gateways.fix.session import LOGOUT_WAIT_NS, Session

log = structlog.get_logger()


class FixGateway:
    """A sequencer listener."""

    def __init__(
        self, config: Config, sequencer: Sequencer, real_time_ns: Callable[[], int] = time.time_ns
    ) -> None:
        self._config = config.fix
        self._sequencer = sequencer
        self._real_time_ns = real_time_ns
        blotter = Blotter()
        self.sessions: dict[str, Session] = {}
        writer = ReportWriter(self.sessions, real_time_ns)
        self._reporter = Reporter(config, blotter, writer)
        if config.fix.daily_reset:
            self._reporter.handlers[DayEnded] = self._on_day_ended
        order_entry = OrderEntry(sequencer, blotter, writer)
        self.sessions |= {
            each.comp_id: Session(
                each.comp_id,
                config.fix,
                MessageLog,
                order_entry.handle,
                partial(_warn, each.comp_id),
                partial(self._on_presence, each.comp_id),
            )
            for each in config.participants
        }
        self._connections: dict[Connection, None] = {}

    def accept(self) -> Connection:
        return Connection(
            self._config,
            self.sessions,
            self._connections,
            self._sequencer.flush,
            self._real_time_ns,
        )

    def on_step(self, step: Step) -> None:
        self._reporter.on_step(step)

    def flush(self) -> None:
        for connection in list(self._connections):
            connection.flush()

    def turns_owed(self) -> int:
        return max((connection.turns_owed() for connection in self._connections), default=0)

    async def stop(self) -> None:
        """Log every client out, and give each a moment to answer."""
        text = "the exchange is shutting down"
        waiting = [connection.log_out(text) for connection in list(self._connections)]
        if waiting:
            await asyncio.wait(waiting, timeout=LOGOUT_WAIT_NS / SECOND_NS)

    def _on_day_ended(self, _: DayEnded) -> None:
        for session in self.sessions.values():
            session.end_day(self._real_time_ns())
        for connection in self._connections:
            connection.set_timer()

    def _on_presence(self, comp_id: str, is_here: bool) -> None:
        if is_here:
            self._sequencer.submit(BeginSession(comp_id))
        else:  # No batch is being read, whose end would write the cancellations out.
            self._sequencer.submit(EndSession(comp_id))
            self._sequencer.flush()


def _warn(comp_id: str, text: str) -> None:
    log.warning("FIX session", comp_id=comp_id, problem=text)

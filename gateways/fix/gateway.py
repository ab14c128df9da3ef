"""The FIX gateway: the sessions, and the connections that carry them."""

import asyncio
import time
from collections.abc import Callable
from functools import partial

import structlog

from boxsim.core.message_log import MessageLog
from boxsim.core.sequencer import Sequencer, Step
from boxsim.model.commands import AdmitParticipant, BeginSession, EndSession
from boxsim.model.config import Config
from boxsim.model.events import DayEnded
from boxsim.model.times import SECOND_NS
from boxsim.wire.fix.parsing import Message
from gateways.fix.blotter import Blotter
from gateways.fix.connection import Connection
from gateways.fix.dispatch import Dispatcher
from gateways.fix.report_writer import ReportWriter
from gateways.fix.reports import Reporter
from gateways.fix.roster import Roster
from gateways.fix.session import LOGOUT_WAIT_NS, Session
from gateways.fix.traffic_log import make_folder

log = structlog.get_logger()


class FixGateway:
    """A sequencer listener."""

    def __init__(
        self, config: Config, sequencer: Sequencer, real_time_ns: Callable[[], int] = time.time_ns
    ) -> None:
        self._config = config.fix
        self._sequencer = sequencer
        self._real_time_ns = real_time_ns
        if config.fix.log_dir:
            make_folder(config.fix.log_dir)
        blotter, self._roster = Blotter(), Roster(config)
        self.sessions = self._roster.sessions
        writer = ReportWriter(self._roster, real_time_ns)
        self._reporter = Reporter(self._roster, blotter, writer)
        if config.fix.daily_reset:
            self._reporter.handlers[DayEnded] = self._on_day_ended
        self._dispatcher = Dispatcher(sequencer, blotter, writer)
        for participant in config.participants:
            self._open_participant(participant.comp_id)
        for copy in config.drop_copies:
            self._open(copy.comp_id, self._dispatcher.from_drop_copy, lambda _: None)
        self._connections: dict[Connection, None] = {}

    def accept(self) -> Connection:
        return Connection(
            self._config,
            self.session_named,
            self._connections,
            self._sequencer.flush,
            self._real_time_ns,
        )

    def session_named(self, comp_id: str) -> Session:
        """Return the session that a client asks to log on to, or raise why it has none."""
        if comp_id not in self.sessions:
            firm = self._roster.admit(comp_id)
            self._sequencer.submit(AdmitParticipant(comp_id, firm))
            self._open_participant(comp_id)
            log.info("unknown CompID admitted", comp_id=comp_id, firm=firm)
        return self.sessions[comp_id]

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

    def _open_participant(self, comp_id: str) -> None:
        self._open(comp_id, self._dispatcher.from_participant, partial(self._on_presence, comp_id))

    def _open(
        self,
        comp_id: str,
        deliver: Callable[[Session, Message], None],
        on_presence: Callable[[bool], None],
    ) -> None:
        self.sessions[comp_id] = Session(
            comp_id, self._config, MessageLog, deliver, partial(_warn, comp_id), on_presence
        )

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

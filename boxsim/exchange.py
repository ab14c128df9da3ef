"""Everything that has state, wired to one sequencer. A reset replaces it whole."""

import asyncio
from collections.abc import Callable
from contextlib import ExitStack

from boxsim.bots.board import Board
from boxsim.bots.crew import start_traders, with_bot_participants
from boxsim.core.activity import Activity
from boxsim.core.alarm import Alarm
from boxsim.core.backlog import Backlog
from boxsim.core.clock import Clock, ManualClock
from boxsim.core.meter import Meter
from boxsim.core.sequencer import Sequencer
from boxsim.core.stories import Stories
from boxsim.core.tape import Tape
from boxsim.model.config import Config
from boxsim.reports.day import DayReports
from boxsim.reports.firms import Firms
from feeds.hsvf.feed import Feed
from feeds.opra.market import value_cents
from feeds.opra.player import Player
from gateways.fix.gateway import FixGateway


class Exchange:
    def __init__(self, config: Config, clock: Clock, multicast_interface: str) -> None:
        """Nothing is sent until it is opened."""
        self.config = with_bot_participants(config)
        self.sequencer = Sequencer(self.config, clock)
        self.fix = FixGateway(self.config, self.sequencer)
        self.tape, self.meter, self.activity = Tape(), Meter(), Activity(Backlog())
        self.stories = Stories()
        firms = Firms(
            lambda name: self.sequencer.queries.participant(name).firm, config.participants
        )
        self.reports = DayReports(self.activity, self.stories, firms)
        self.activity.observers += [self.stories.observe, self.reports.observe]
        self._feed = Feed(config, clock)
        self._alarm = Alarm(self.sequencer)
        with ExitStack() as on_failure:
            on_failure.callback(self._feed.close)
            for line in config.hsvf_lines:
                self._feed.open_line(line, multicast_interface)
            on_failure.pop_all()
        self.lines = self._feed.lines
        self.protocols: dict[str, Callable[[], asyncio.Protocol]] = {
            "fix": self.fix.accept,
            **self._feed.protocols(),
        }
        # The feed goes first, so that an initiator never hears of its auction before the market.
        for listener in (self._feed, self.fix, self.tape, self.meter, self.activity.backlog):
            self.sequencer.add_listener(listener)
        if not isinstance(clock, ManualClock):
            self.sequencer.add_listener(self._alarm)
        if config.bots.running():
            self._start_bots(config)

    def open(self) -> None:
        self.sequencer.wake()  # Its first deadline begins the day.

    def turns_owed(self) -> int:
        """Count the turns of the loop that the sockets need for what they owe."""
        return max(self._feed.turns_owed(), self.fix.turns_owed())

    def close(self, text: str) -> None:
        self.fix.drop_all(text)
        self.activity.backlog.close()
        self.sequencer.close()
        self._alarm.cancel()
        self._feed.close()

    def _start_bots(self, config: Config) -> None:
        bots = config.bots
        board = Board(self.sequencer, bots, value_cents)
        if bots.away_market:  # First, so that the market maker's first quotes are around it.
            Player(self.sequencer, bots.seed, board).start()
        start_traders(config, self.sequencer, board)

"""An engine that is built again from its rows before every command trades like one that is not."""

import os
from random import Random

import pytest

from boxsim.engine.engine import Engine
from boxsim.history.tape import Tape
from boxsim.model import commands, events
from boxsim.model.prices import TickTable
from tests.support.disk import Disk
from tests.support.strategy_flow import MAKERS
from tests.support.strategy_session import CENTRES, Session

SEEDS = int(os.environ.get("BOXSIM_MODEL_CASES", "0")) // 20 or 4


class Forgetful:
    """A sequencer listener."""

    def __init__(self, random):
        self.random, self.disk, self.trades = random, Disk(), []
        self.engine = self.config = None

    def on_step(self, step):
        if self.engine is None or self.random.random() < 0.7:
            self._restart(step.time_ns)
        assert self.engine.apply(step.command, step.time_ns) == step.events
        for event in step.events:
            if isinstance(event, events.DayStarted):
                self.trades.clear()
            elif isinstance(event, events.Traded):
                self.trades.append(event.trade_id)

    def flush(self):
        pass

    def _restart(self, time_ns):
        if self.engine:
            self.journal.commit()
            self.disk.take_snapshot()
        self.journal = self.disk.journal()
        self.engine = Engine(self.config, time_ns, self.journal)
        self.journal.add_persistent(self.engine)
        for firm in MAKERS if self.engine.restated else ():  # Sessions do not outlast a host.
            assert self.engine.apply(commands.BeginSession(firm), time_ns) == []


@pytest.mark.parametrize("seed", range(SEEDS))
def test_nothing_is_forgotten(seed):
    random = Random(seed)
    forgetful, ticks = Forgetful(random), random.choice(list(TickTable))
    session = Session(ticks, seed % 2 == 0, random.choice(CENTRES))
    forgetful.config, tape = session.config, Tape(session.sequencer.storage)
    session.begin(forgetful, tape)
    for _ in range(400):
        chance = random.random()
        if chance < 0.01 and forgetful.trades:
            session.submit(tape.bust(forgetful.trades.pop()))
        else:
            session.do_anything(random)

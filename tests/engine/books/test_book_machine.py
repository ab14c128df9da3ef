"""Random commands on one series must do exactly what the naive model says, and keep the invariants.

Set BOXSIM_MODEL_CASES for a longer run. With `-s`, it prints how often each outcome came.
"""

import os
from collections import Counter
from random import Random

import pytest
from hypothesis import HealthCheck, note, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)
from msgspec.structs import astuple

from boxsim.model import events
from boxsim.model.prices import TickTable
from tests.support.book_audit import Audit
from tests.support.book_commands import Commands
from tests.support.book_model import Market, quote_name
from tests.support.book_state import BUY, SELL
from tests.support.desk import TODAY, Desk
from tests.support.market import NICKEL, PENNY, A

USUAL_CASES = 250
CASES = int(os.environ.get("BOXSIM_MODEL_CASES", USUAL_CASES))
SERIES = {"all-penny": A, "penny": PENNY, "nickel": NICKEL}
SEEDS = st.integers(0, 2**24 - 1)

# Hypothesis gives its rules equal weight, which would leave the class shut for most of a run. So
# each rule is a phase, and draws from that phase's own mix.
TRADING = {
    "order": 42, "quote": 9, "replace": 9, "cancel": 3, "cross": 4, "away": 16, "wait": 11,
    "exclude": 1.5, "withdraw": 1.5, "faulty_order": 1, "drill_through": 2, "phase": 2, "roll": 1.2,
}  # fmt: skip
PRE_OPENING = TRADING | {"cross": 0.5, "away": 4, "wait": 1, "phase": 10}
STOPPED = TRADING | {"order": 8, "away": 4, "wait": 1, "phase": 30, "roll": 8}
DEEP_OUTCOMES = {
    "opening trade", "iso trade", "customer-cross trade", "trade in a crossed NBBO",
    "full route", "short route", "drill-through", "nbbo-protection", "expired",
}  # fmt: skip


class BookMachine(RuleBasedStateMachine):
    def __init__(self, ticks, exposure_ms, reached):
        super().__init__()
        self.reached = reached
        self.uses = Counter()
        self.market = Market(ticks, exposure_ms, TODAY)
        self.desk = Desk(exposure_ms=exposure_ms)
        self.audit = Audit(SERIES[ticks], TickTable(ticks))
        self.desk.sequencer.add_listener(self.audit)
        self.names, self.order_ids = {}, {}
        self.commands = Commands(SERIES[ticks], self.market, self.order_ids)

    @initialize(seed=SEEDS)
    def set_the_scene(self, seed):
        random = self.random_for(seed)
        for kind in ["drill_through"] * 3 + ["roll", "away", "quote", "order", "order"]:
            self.step(random, {kind: 1})

    @precondition(lambda self: self.market.phase == "trading")
    @rule(seed=SEEDS)
    def trade(self, seed):
        self.burst(seed, TRADING)

    @precondition(lambda self: self.market.phase == "pre-opening")
    @rule(seed=SEEDS)
    def prepare_to_open(self, seed):
        self.burst(seed, PRE_OPENING)

    @precondition(lambda self: self.market.phase in ("halted", "closed"))
    @rule(seed=SEEDS)
    def stand_still(self, seed):
        self.burst(seed, STOPPED)

    def random_for(self, seed):
        """Hypothesis repeats its draws, within a run and for each market. Commands should vary."""
        self.uses[seed] += 1
        return Random(f"{seed} {self.uses[seed]} {self.commands.root} {self.market.exposure_ms}")

    def burst(self, seed, mix):
        """A rule costs more than a command does, so each sends a few."""
        random, phase = self.random_for(seed), self.market.phase
        for _ in range(5):
            if self.market.phase == phase:
                self.step(random, mix)

    def step(self, random, mix):
        [kind] = random.choices(list(mix), list(mix.values()))
        self.desk.events.clear()
        exposed, crossed = {order.name for order in self.market.exposed()}, self.market.crossed()
        if kind == "wait":
            ms = random.choice([400, 1000])
            note(f"wait {ms} ms")
            expected = self.market.wait(ms)
            self.desk.wait(ms)
        else:
            self.commands.random = random
            command = getattr(self.commands, kind)()
            note(command)
            name = self.names.get(getattr(command, "order_id", None))
            expected = self.market.apply(command, name)
            self.desk.submit(command)
        told = list(filter(None, map(self.tell, self.desk.events)))
        assert in_order(told) == in_order(expected)
        for side in (BUY, SELL):
            assert list(map(astuple, self.audit.published[side])) == self.market.depth(side)
        for outcome in told:
            self.reached.update(labels(outcome, exposed, crossed))

    def tell(self, happened):
        """Put an event in the model's words, if the model tells of its kind."""
        names = self.names
        match happened:
            case events.OrderAccepted(order):
                name = order.client_id
                if order.role == "quote":
                    name = quote_name(order.participant, order.side)
                names[order.order_id], self.order_ids[name] = name, order.order_id
            case events.Rejected(reason):
                return "refused", reason.value
            case events.Traded(_, _, price, quantity, taker, maker):
                parties = names[taker.order_id], names[maker.order_id]
                return "traded", *parties, quantity, price, happened.condition.value
            case events.OrderExposed(order, price, quantity):
                return "exposed", names[order.order_id], quantity, price
            case events.OrderRouted(order_id, exchange, price, quantity, filled):
                return "routed", names[order_id], exchange, quantity, filled, price
            case events.OrderCancelled(order, reason):
                return "cancelled", names[order.order_id], reason.value
        return None


def in_order(outcomes):
    """The rules fix the order of everything but cancellations."""
    cancellations = sorted(each for each in outcomes if each[0] == "cancelled")
    return [each for each in outcomes if each[0] != "cancelled"] + cancellations


def labels(outcome, exposed, crossed):
    match outcome:
        case "traded", taker, maker, _, _, condition:
            yield f"{condition} trade"
            if maker in exposed:
                yield "trade with an exposed order"
            if taker in exposed:
                yield "trade by an exposed order"
            if crossed and condition == "regular":
                yield "trade in a crossed NBBO"
        case "routed", _, _, quantity, filled, _:
            yield "full route" if filled == quantity else "short route"
        case "exposed", *_:
            yield "exposure"
        case *_, reason:
            yield reason


@pytest.mark.parametrize(
    ("ticks", "exposure_ms"),
    [("all-penny", 1000), ("all-penny", 0), ("penny", 1000), ("penny", 0), ("nickel", 1000)],
)
def test_the_engine_trades_as_the_model_does(ticks, exposure_ms):
    reached = Counter()
    run_state_machine_as_test(
        lambda: BookMachine(ticks, exposure_ms, reached),
        settings=settings(
            max_examples=max(1, CASES // 10),
            stateful_step_count=40,
            suppress_health_check=list(HealthCheck),
        ),
    )
    print(dict(reached.most_common()))
    if CASES >= USUAL_CASES:
        wanted = DEEP_OUTCOMES | ({"trade with an exposed order"} if exposure_ms else set())
        assert wanted <= set(reached), "the commands no longer reach far enough"

"""Random auctions must fill exactly as the naive model says, for each order and price.

No offer is within reach, so nothing trades before the end. Set BOXSIM_MODEL_CASES for a longer run.
"""

import os
from collections import Counter
from itertools import count
from random import Random

import pytest

from tests.support.allocation_model import Bid, Primary, allocate
from tests.support.desk import A_PLUS_B, Desk
from tests.support.market import A, B, C, cents

CASES = int(os.environ.get("BOXSIM_MODEL_CASES", "250"))
START = 202
LEG_START = START // 2
INITIATORS = [("FIRM1", "F"), ("FIRM1", "C"), ("FIRM1", "T"), ("MM3", "M"), ("MM3", "M")]
RIVALS = [("MM1", "M"), ("MM2", "M"), ("FIRM2", "F"), *(("FIRM2", each) for each in "FCCWXT")]
COLLEAGUES = {
    "FIRM1": [("FIRM1", "F"), ("FIRM1B", "F"), ("FIRM1", "C")],
    "MM3": [("MM3", "M"), ("MM3", "F"), ("MM3", "W")],
}


def dollars(price):
    return None if price is None else f"{price / 100:.2f}"


class Scenario:
    """Sends each random step to the engine, and keeps the model's account of it."""

    def __init__(self, seed, desk, instrument):
        self.random = random = Random(seed)
        self.desk = desk
        self.instrument = instrument
        self.bids = {instrument: []} | ({A: [], B: []} if instrument == A_PLUS_B else {})
        self.improvements = set()
        self.clock = count(-100)
        # Few prices make ties, and small sizes make the rounding and the boundaries matter.
        self.top = START + random.choice([0, 1, 2, 4])
        size = random.randint(1, random.choice([4, 12, 40, 100]))
        self.largest = max(1, size // random.choice([1, 2, 4, 8]))
        self.firm, account = random.choice(INITIATORS)
        self.primary = Primary(size, START, START, account, auto_match=random.random() < 0.5)
        if self.primary.auto_match and random.random() < 0.6:
            self.primary.limit = random.randint(START, self.top)
        if random.random() < 0.4:
            self.primary.surrender = random.randint(1, size)

    def run(self):
        random, primary = self.random, self.primary
        for _ in range(random.randint(0, 5)):
            instrument = random.choice(list(self.bids))
            best = START if instrument == self.instrument else LEG_START
            self.bid(instrument, best - random.choice([0, 0, 1]))
        refusal = self.desk.auction(
            primary.size, self.instrument, dollars(START), firm=self.firm, account=primary.account,
            auto_match=primary.auto_match, limit=dollars(primary.limit),
            surrender=primary.surrender,
        )  # fmt: skip
        assert refusal is None
        self.clock = count(1)
        steps = [self.improve, self.unrelated, self.improve_primary, self.replace, self.cancel]
        weights = [6, 3 * len(self.bids), 2, 2, 1]
        for step in random.choices(steps, weights, k=random.randint(1, 14)):
            step()
        assert self.desk.trades() == []
        self.desk.wait()

    def bid(self, instrument, price, improvement=False):
        colleague = not improvement and self.random.random() < 0.25
        firm, account = self.random.choice(COLLEAGUES[self.firm] if colleague else RIVALS)
        time = next(self.clock)
        bid = Bid(f"order {time}", self.quantity(), price, time, account, colleague)
        self.bids[instrument].append(bid)
        if improvement:
            self.improvements.add(bid.name)
            refusal = self.desk.improve(
                bid.name, bid.quantity, dollars(price), firm, account=account
            )
        else:
            refusal = self.desk.buy(
                bid.name, bid.quantity, instrument, dollars(price), firm=firm, account=account
            )
        assert refusal is None

    def quantity(self):
        return self.random.randint(1, self.largest)

    def improve(self):
        self.bid(self.instrument, self.random.randint(START, self.top), improvement=True)

    def unrelated(self):
        instrument = self.random.choice(list(self.bids))
        if instrument == self.instrument:
            self.bid(instrument, self.random.randint(START - 1, self.top))
        else:
            self.bid(instrument, self.random.randint(LEG_START - 1, (self.top + 1) // 2))

    def improve_primary(self):
        primary = self.primary
        if not primary.auto_match and primary.price < self.top:
            primary.price = self.random.randint(primary.price + 1, self.top)
            primary.time = next(self.clock)
            assert self.desk.improve_primary(dollars(primary.price)) is None

    def replace(self):
        bids = self.random.choice(list(self.bids.values()))
        if not bids:
            return
        bid = self.random.choice(bids)
        quantity, price = self.quantity(), bid.price + self.random.randint(0, 1)
        if price == bid.price and quantity == bid.quantity:
            return
        shrinks = price == bid.price and quantity < bid.quantity
        if shrinks and bid.name in self.improvements:
            return
        assert self.desk.replace(bid.name, quantity, dollars(price)) is None
        bid.quantity, bid.price = quantity, price
        if not shrinks:
            bid.time = next(self.clock)

    def cancel(self):
        bids = self.random.choice(list(self.bids.values()))
        if bids:
            assert self.desk.cancel(bids.pop(self.random.randrange(len(bids))).name) is None


def fills(desk):
    total = Counter()
    for name, quantity, price in desk.allocation():
        total[name, cents(price)] += quantity
    for _, name, quantity, price in desk.leg_trades():
        if name:
            total[name, cents(price)] += quantity
    return dict(total)


@pytest.mark.parametrize("base", ["example", "rule"])
@pytest.mark.parametrize("instrument", [C, A_PLUS_B], ids=["PIP", "COPIP"])
def test_the_engine_allocates_as_the_model_does(mirrored, instrument, base):
    for case in range(CASES):
        desk = Desk(mirrored, auto_match_base=base)
        scenario = Scenario(f"{mirrored} {base} {case}", desk, instrument)
        scenario.run()
        bids, *legs = scenario.bids.values()
        expected = allocate(scenario.primary, bids, legs, base)
        assert fills(desk) == expected, f"case {case}: {scenario.primary}, {scenario.bids}"

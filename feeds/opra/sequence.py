"""Detects gaps, duplicates and restarts in one OPRA sender's sequence numbers.

A number alone never condemns a block: a sender may start again at 1, and a replayed capture mixes
many lines, each with numbers of its own. A block is a duplicate only if it repeats a recent one in
its time and its every message too. Any other either continues one of the runs of numbers seen so
far, or begins a run. That is a gap if it lies ahead of a run, and a restart if not. The run that it
left is kept, since it may be another line's.
"""

from collections import OrderedDict

from boxsim.feeds.opra.counters import Trouble
from boxsim.wire.opra.messages import CONTROL, Block

_RECENT_BLOCKS = 4_096
_RUNS = 256
"""OPRA has 96 lines."""


class Sequences:
    def __init__(self) -> None:
        self._recent: OrderedDict[int, None] = OrderedDict()
        self._expected: OrderedDict[int, None] = OrderedDict()

    def follow(self, block: Block) -> Trouble | None:
        fingerprint = hash((block.sequence, block.time_ns, block.messages))
        if fingerprint in self._recent:
            return Trouble.DUPLICATE
        _remember(self._recent, fingerprint, _RECENT_BLOCKS)
        following = (block.sequence + block.count) % 2**32
        if block.retransmitted or (_is_control(block) and following in self._expected):
            return None  # An idle line's heartbeat repeats its last number.
        trouble = None
        if block.sequence in self._expected:
            del self._expected[block.sequence]
        elif self._expected:
            trouble = Trouble.GAP if min(self._expected) < block.sequence else Trouble.RESTART
        _remember(self._expected, following, _RUNS)
        return trouble


def _is_control(block: Block) -> bool:
    return len(block.messages) == 1 and block.messages[0].category == CONTROL


def _remember(numbers: OrderedDict[int, None], number: int, at_most: int) -> None:
    numbers[number] = None
    if len(numbers) > at_most:
        numbers.popitem(last=False)

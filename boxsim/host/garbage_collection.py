"""Keeps Python's garbage collector from holding up the matching.

A full collection visits every resting order, which with a million of them takes far longer than an
auction. Trading makes no cyclic garbage, so full collections are left for resets and quiet moments.
"""

import asyncio
import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_YOUNG_THRESHOLDS = (200, 2)
"""Small, since a collection takes about a microsecond for each young object."""
_NEVER = 2**31 - 1
_LOOK_EVERY_S = 30
_WORTH_A_FULL_ONE = 120
"""Collections of the middle generation, each of which may have let some garbage grow old."""


def exempt_code() -> None:
    """What has been imported lasts for ever, so no collection need visit it."""
    gc.freeze()
    gc.set_threshold(*_YOUNG_THRESHOLDS, _NEVER)


@contextmanager
def building(replaces: bool = False) -> Iterator[None]:
    """Make an exchange's many lasting objects, and then move them to the oldest generation."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
    gc.collect(2 if replaces else 1)  # One that a reset has replaced is all cyclic garbage.


def collect_when_quiet(is_quiet: Callable[[], bool]) -> None:
    """`is_quiet` says whether little has gone on since it was last asked, and nothing is due."""
    if is_quiet() and gc.get_count()[2] > _WORTH_A_FULL_ONE:
        gc.collect()
    asyncio.get_running_loop().call_later(_LOOK_EVERY_S, collect_when_quiet, is_quiet)

"""Keeps the loop polling for a moment after a message, in case the answer brings another.

Waking from sleep, with cold caches, takes longer than handling an order does.
"""

import asyncio
import os
import time
from typing import Final

_MICROSECOND_NS: Final = 1_000


class Spin:
    def __init__(self, duration_us: int) -> None:
        self._duration_ns = duration_us * _MICROSECOND_NS if hasattr(os, "sched_yield") else 0
        self._until_ns = 0
        self._is_spinning = False

    def prolong(self) -> None:
        self._until_ns = time.monotonic_ns() + self._duration_ns
        if self._duration_ns and not self._is_spinning:
            self._turn()

    def _turn(self) -> None:
        """With a callback waiting, the loop looks at its sockets and does not sleep."""
        self._is_spinning = time.monotonic_ns() < self._until_ns
        if self._is_spinning:
            os.sched_yield()  # A client that we have just woken may be waiting for this core.
            asyncio.get_running_loop().call_soon(self._turn)

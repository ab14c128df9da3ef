"""Remembers a function's results. Compiled, this is several times as quick as `lru_cache`."""

from collections.abc import Callable
from typing import Generic, TypeVar

K = TypeVar("K")
V = TypeVar("V")


class Memo(Generic[K, V]):
    def __init__(self, work_out: Callable[[K], V], most: int) -> None:
        """When it has `most`, it starts again. A result of None is worked out each time."""
        self._work_out = work_out
        self._most = most
        self._known: dict[K, V] = {}

    def of(self, key: K) -> V:
        if (known := self._known.get(key)) is not None:
            return known
        if len(self._known) >= self._most:
            self._known.clear()
        value = self._known[key] = self._work_out(key)
        return value

"""Caches a function's results. Compiled, this is several times as quick as `lru_cache`."""

from collections.abc import Callable
from typing import Final, Generic, TypeVar

K = TypeVar("K")
V = TypeVar("V")
_SMALL: Final = 4_096


class Memo(Generic[K, V]):
    def __init__(self, work_out: Callable[[K], V], most: int) -> None:
        """When it has `most`, it starts again. A result of None, for bad input, is not kept."""
        self._work_out = work_out
        self._most = most
        self._known: dict[K, V] = {}

    def of(self, key: K) -> V:
        if (known := self._known.get(key)) is not None:
            return known
        if (value := self._work_out(key)) is not None:
            if len(self._known) >= self._most:
                self._known.clear()
            self._known[key] = value
        return value


class Numerals:
    """Remembers how numbers are written. Most are small, and are found without hashing."""

    def __init__(self, write: Callable[[int], str]) -> None:
        self._write = write
        self._small = [""] * _SMALL
        self._others = Memo(write, 65_536)

    def of(self, number: int) -> str:
        if not 0 <= number < _SMALL:
            return self._others.of(number)
        if not (written := self._small[number]):
            written = self._small[number] = self._write(number)
        return written

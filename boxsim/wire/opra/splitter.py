"""Finds OPRA blocks in a byte stream, or in a datagram.

No delimiter parts the blocks, so the splitter looks for the five bytes that a block starts with.
After damage it does not trust the size that it has read, but looks again from the next byte. So a
block that was cut short takes no good one with it. It holds back less than one block.
"""

import re
from collections.abc import Callable
from typing import Generic, TypeVar

from boxsim.wire.opra.messages import OpraError

T = TypeVar("T")

BLOCK_START = re.compile(rb"\x06[\x00-\x03].O[ V]", re.DOTALL)
_START_BYTES = 5


class Splitter(Generic[T]):
    def __init__(self, read: Callable[[bytes], T]) -> None:
        """`read` is the codec's `decode`, or its `checked` to get the bytes as they came."""
        self._read = read
        self._partial = b""
        self._in_step = True

    def feed(self, data: bytes, last: bool = False) -> list[T | OpraError]:
        """Return the blocks, and an error for each damaged stretch. `last` ends a datagram too."""
        data, at = self._partial + data, 0
        found: list[T | OpraError] = []
        while start := BLOCK_START.search(data, at):
            self._pass_over(data[at : start.start()], found)
            at = start.start()
            end = at + (data[at + 1] << 8 | data[at + 2])
            if end > len(data) and not last:
                self._partial = data[at:]
                return found
            try:
                found.append(self._read(data[at:end]))
                self._in_step, at = True, end
            except OpraError as error:
                found.append(error)
                self._in_step, at = False, at + 1
        kept_from = len(data) if last else max(at, len(data) - _START_BYTES + 1)
        self._pass_over(data[at:kept_from], found)
        self._partial = data[kept_from:]
        self._in_step |= last
        return found

    def _pass_over(self, stray: bytes, found: list[T | OpraError]) -> None:
        if stray and self._in_step:
            found.append(OpraError("bytes that do not start a version 6 block"))
            self._in_step = False

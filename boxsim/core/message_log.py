"""An append-only list of messages that lives in files, so that history costs no memory.

One file holds the messages end to end, and another the offset at which each ends. The newest stay
in memory too, where readers that keep up find them. The files have no names, and vanish with the
log. While they cannot be written, messages wait in memory: `append` is called in the middle of
reporting a trade, and must not fail.
"""

from array import array
from contextlib import ExitStack
from functools import cached_property
from itertools import accumulate, pairwise
from tempfile import TemporaryFile
from typing import IO
from weakref import finalize

import structlog

log = structlog.get_logger()

_OFFSET_BYTES = array("Q").itemsize
_KEPT_IN_MEMORY = 1_024


class MessageLog:
    def __init__(self) -> None:
        self._filed = self._filed_bytes = 0
        self._files = ExitStack()
        finalize(self, self._files.close)
        self._recent: list[bytes] = []

    # Opened when first needed: most sessions never say enough, and descriptors are few.
    @cached_property
    def _data(self) -> IO[bytes]:
        return self._files.enter_context(TemporaryFile(buffering=0))

    @cached_property
    def _index(self) -> IO[bytes]:
        return self._files.enter_context(TemporaryFile(buffering=0))

    def __len__(self) -> int:
        return self._filed + len(self._recent)

    def append(self, message: bytes) -> None:
        self._recent.append(message)
        if len(self._recent) % _KEPT_IN_MEMORY == 0 and len(self._recent) > _KEPT_IN_MEMORY:
            try:
                self._file_oldest()
            except OSError as error:
                log.warning("cannot write history, so it stays in memory", problem=str(error))

    def read(self, start: int, stop: int) -> list[bytes]:
        """Return the messages from `start` up to but not including `stop`, counting from 0."""
        recent = self._recent[max(0, start - self._filed) : max(0, stop - self._filed)]
        if start >= self._filed:
            return recent
        self._index.seek(start * _OFFSET_BYTES)
        count = min(stop, self._filed) - start
        offsets = array("Q", self._index.read((count + 1) * _OFFSET_BYTES))
        base = offsets[0]
        self._data.seek(base)
        data = self._data.read(offsets[-1] - base)
        return [data[begin - base : end - base] for begin, end in pairwise(offsets)] + recent

    def _file_oldest(self) -> None:
        while len(self._recent) > _KEPT_IN_MEMORY:
            messages = self._recent[:_KEPT_IN_MEMORY]
            offsets = array("Q", accumulate(map(len, messages), initial=self._filed_bytes))
            _write_at(self._data, self._filed_bytes, b"".join(messages))
            _write_at(self._index, self._filed * _OFFSET_BYTES, offsets.tobytes())
            self._filed, self._filed_bytes = self._filed + len(messages), offsets[-1]
            del self._recent[:_KEPT_IN_MEMORY]


def _write_at(file: IO[bytes], offset: int, data: bytes) -> None:
    """Write at a known place, over whatever a failed attempt left there."""
    file.seek(offset)
    while data:
        data = data[file.write(data) :]

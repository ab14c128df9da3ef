"""An append-only list of messages that lives in files, so that history costs no memory.

One file holds the messages end to end, and another the offset at which each ends. The newest stay
in memory too, where readers that keep up find them. The files have no names, and vanish with the
log.
"""

from array import array
from functools import cached_property
from itertools import accumulate, pairwise
from os import SEEK_END
from tempfile import TemporaryFile
from typing import IO
from weakref import finalize

_OFFSET_BYTES = array("Q").itemsize
_KEPT_IN_MEMORY = 1_024


class MessageLog:
    def __init__(self) -> None:
        self._filed = 0
        self._recent: list[bytes] = []

    # Opened when first needed: most sessions never say enough, and descriptors are few.
    @cached_property
    def _data(self) -> IO[bytes]:
        return self._new_file()

    @cached_property
    def _index(self) -> IO[bytes]:
        index = self._new_file()
        index.write(bytes(_OFFSET_BYTES))
        return index

    def __len__(self) -> int:
        return self._filed + len(self._recent)

    def append(self, message: bytes) -> None:
        self._recent.append(message)
        if len(self._recent) == 2 * _KEPT_IN_MEMORY:
            self._file(self._recent[:_KEPT_IN_MEMORY])
            del self._recent[:_KEPT_IN_MEMORY]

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

    def _new_file(self) -> IO[bytes]:
        file = TemporaryFile()  # noqa: SIM115 (it lives as long as the log)
        finalize(self, file.close)
        return file

    def _file(self, messages: list[bytes]) -> None:
        size = self._data.seek(0, SEEK_END)
        self._data.write(b"".join(messages))
        self._index.seek(0, SEEK_END)
        self._index.write(array("Q", accumulate(map(len, messages), initial=size))[1:])
        self._filed += len(messages)

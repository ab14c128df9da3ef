"""Writes the journal: one record for each batch, with its changed rows and its new messages.

The logs have no files of their own. FIX resends and feed replays are read back from here, and what
is to be sent is first committed. So nothing can leave the host that a restart would not find.
"""

import os
from collections.abc import Callable
from typing import IO, Final, Protocol

from msgspec import Raw, msgpack

from boxsim.journal.contents import Contents
from boxsim.journal.message_log import PART, Index, MessageLog
from boxsim.journal.records import HEADER, heading, sealed
from boxsim.journal.storage import Storage, write_all
from boxsim.model.tables import Changes, K, Persistent, Table, V

_encode: Final = msgpack.Encoder().encode
_HEADING = heading("journal")


class Snapshots(Protocol):
    def note(self, end: int) -> None:
        """Hear that the journal has one more record, which ends here."""

    def close(self) -> None: ...


class WriteError(Exception):
    """The journal could not take a batch, so nobody has been told of that batch."""


class Journal(Storage):
    def __init__(
        self,
        contents: Contents,
        open_file: Callable[[], IO[bytes]],
        fsync: bool,
        snapshots: Snapshots,
        prepare: Callable[[IO[bytes]], None] | None = None,
    ) -> None:
        """The file must append, and is opened when first needed.

        It must end where its contents do, or be made to by `prepare`, before the first write.
        """
        super().__init__()
        self.is_lasting = True
        self._contents = contents
        self._end = contents.end
        self._open_file = open_file
        self._file: IO[bytes] | None = None
        self._prepare = prepare
        self._fsync = fsync
        self._snapshots = snapshots
        self._persistent: list[Persistent] = []
        self._changes = Changes()
        self.grown: list[_JournalLog] = []

    def read(self, table: Table[K, V]) -> dict[K, V]:
        return self._contents.read(table)

    def read_packed(self, table: Table[K, V]) -> dict[K, Raw]:
        return self._contents.read_packed(table)

    def log(self, name: str) -> MessageLog:
        return _JournalLog(self, name, self._contents.logs.get(name) or Index())

    def new_log(self, name: str) -> MessageLog:
        log = _JournalLog(self, name, Index())
        log.queue()  # Even while it is empty, it must replace the old one.
        return log

    def add_persistent(self, owner: Persistent) -> None:
        self._persistent.append(owner)

    def put(self, table: Table[K, V], key: K, row: V) -> None:
        self._changes.to(table)[key] = row

    def commit(self) -> None:
        self.fail_stop.check()
        try:
            changes = self._changes
            for owner in self._persistent:
                owner.save(changes)
            if self.grown or changes.rows or changes.cleared:
                self._write(changes)
                self._changes = Changes()
        except Exception as error:
            raise self.fail_stop.trip(error) from error

    def close(self) -> None:
        self._snapshots.close()
        if self._file:
            self._file.close()

    def read_at(self, offset: int, size: int) -> bytes:
        file = self._opened()
        file.seek(offset)
        return file.read(size)

    def _opened(self) -> IO[bytes]:
        if self._file is None:
            self._file = self._open_file()
        return self._file

    def _write(self, changes: Changes) -> None:
        start = b"" if self._end else _HEADING
        packed = _encode((changes.cleared, changes.rows))
        parts = [PART.pack(0, 0, 0, len(packed), 0), packed]
        at = self._end + len(start) + HEADER.size + len(parts[0]) + len(packed)
        for log in self.grown:
            at = log.file_into(parts, at)
        self.grown.clear()
        try:
            file = self._opened()
            if (prepare := self._prepare) is not None:
                self._prepare = None
                prepare(file)
            record = sealed(b"".join(parts))
            write_all(file, start + record if start else record)
            if self._fsync:
                os.fsync(file.fileno())
        except OSError as error:
            raise WriteError(error.strerror) from error
        if self._contents.end:  # Whoever wanted the tables has had them.
            self._contents = Contents()
        self._end = at
        self._snapshots.note(at)


class _JournalLog(MessageLog):
    def __init__(self, journal: Journal, name: str, index: Index) -> None:
        super().__init__(index, file_after=1)
        self._journal = journal
        self._name = name.encode()

    def read_out(self, start: int, stop: int) -> list[bytes]:
        self._journal.fail_stop.check()
        if self._filed < len(self):
            self._journal.commit()
        return self.read(start, stop)

    def queue(self) -> None:
        self._journal.grown.append(self)
        self._file_at = 0

    def file_into(self, parts: list[bytes], offset: int) -> int:
        """Add the new messages to a record, at that offset in the file. Return the next."""
        while True:
            header, packed, count = self._next_part(self._name)
            parts.append(header)
            parts.append(packed)
            self._note_filed(count, offset)
            offset += len(header) + len(packed)
            if self._filed == len(self):
                break
        self._forget_filed()
        self._file_at = len(self._recent) + 1
        return offset

    def _want_filing(self) -> None:
        self.queue()

    def _read_at(self, offset: int, size: int) -> bytes:
        return self._journal.read_at(offset, size)

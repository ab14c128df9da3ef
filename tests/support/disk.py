"""A journal and its snapshot in memory, on a disk that can fill up or lose its host."""

import errno
import io

from boxsim.journal.contents import Contents
from boxsim.journal.recording import Recording
from boxsim.journal.writer import Journal


class Killed(BaseException):
    """Like SIGKILL, it gets past every handler."""


class Disk(io.BytesIO):
    def __init__(self, data=b""):
        super().__init__(data)
        self.snapshot = None
        self.ends = []
        """Of each record written."""
        self._failure = None

    def fail_next_write(self, share, is_full=False):
        """That share of it gets through."""
        self._failure = share, OSError(errno.ENOSPC, "No space left") if is_full else Killed()

    def write(self, data):
        self.seek(0, io.SEEK_END)
        if self._failure:
            (share, error), self._failure = self._failure, None
            super().write(data[: int(len(data) * share)])
            raise error
        return super().write(data)

    def note(self, end):
        self.ends.append(end)

    def close(self):
        pass

    def contents(self):
        contents = Contents()
        if self.snapshot:
            contents.load_snapshot(io.BytesIO(self.snapshot))
        contents.catch_up(self, self.seek(0, io.SEEK_END))
        return contents

    def take_snapshot(self):
        self.snapshot = self.contents().snapshot(self)

    def journal(self):
        contents = self.contents()
        self.truncate(contents.end)
        return Journal(contents, lambda: self, False, self)

    def recording(self):
        return Recording(io.BytesIO(self.getvalue()), "journal")

"""Makes snapshots in a process of their own, so that no size of book can delay the matching."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import structlog

from boxsim.journal.contents import Contents
from boxsim.model.errors import InputError, blaming

log = structlog.get_logger()

_BYTES_PER_RECORD = 4_096
"""Large records count as several, since they take longer to read again."""


class BackgroundSnapshots:
    def __init__(self, journal: Path, contents: Contents, every: int) -> None:
        self._journal = journal
        self._every = every
        self._records, self._from = contents.records_since_snapshot, contents.snapshot_end
        # Not Popen[str]: compiled code would refuse the None that stands for its stdout.
        self._process: subprocess.Popen[Any] | None = None

    def note(self, end: int) -> None:
        self._records += 1
        if self._records < self._every and end - self._from < self._every * _BYTES_PER_RECORD:
            return
        if self._process and self._process.poll() is None:
            return
        self._report()
        self._records, self._from = 0, end
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _COMMAND, self._journal, str(end)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                text=True,
                start_new_session=True,  # Ctrl+C is for the host.
            )
        except OSError as error:
            log.warning("no snapshot was made", problem=str(error))

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._report()

    def _report(self) -> None:
        process, self._process = self._process, None
        if process and (problem := process.communicate()[1].strip()):
            log.warning("no snapshot was made", problem=problem.splitlines()[-1])


def snapshot_path(journal: Path) -> Path:
    return journal.with_suffix(".snapshot")


def from_snapshot(journal: Path) -> Contents:
    contents, path = Contents(), snapshot_path(journal)
    if path.exists():
        try:
            with blaming(path), path.open("rb") as file:
                contents.load_snapshot(file)
        except InputError as error:
            raise InputError(f"{error}; a snapshot can be deleted, and nothing is lost") from None
    return contents


def write_snapshot(journal: Path, end: int) -> None:
    contents = from_snapshot(journal)
    with journal.open("rb") as file:
        contents.catch_up(file, end)
        data = contents.snapshot(file)
        os.fsync(file.fileno())  # A snapshot must never outlast the records that it points to.
        draft = journal.with_suffix(f".{os.getpid()}.draft")
        try:
            with draft.open("wb") as output:
                output.write(data)
                output.flush()
                os.fsync(output.fileno())
            # This process outlives a killed host, whose folder may since have been made anew.
            if os.path.samestat(os.fstat(file.fileno()), journal.stat()):
                draft.replace(snapshot_path(journal))
        finally:
            draft.unlink(missing_ok=True)


_COMMAND = f"""
import gc, os, pathlib, sys
os.nice(10)
gc.disable()
from {__name__} import write_snapshot
write_snapshot(pathlib.Path(sys.argv[1]), int(sys.argv[2]))
"""

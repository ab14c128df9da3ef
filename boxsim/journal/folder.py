"""A data folder: one journal for each run, of which a host goes on with the latest.

A run begins when the folder is first used, and again at each reset. Nothing in the folder is
changed until all of it has been checked and the first new record is due.
"""

import os
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import IO

import structlog

from boxsim.config import sections
from boxsim.journal import records
from boxsim.journal.contents import Contents
from boxsim.journal.host_starts import HOST_START
from boxsim.journal.snapshots import BackgroundSnapshots, from_snapshot, snapshot_path
from boxsim.journal.writer import Journal
from boxsim.model.errors import InputError, blaming
from boxsim.model.tables import ONLY

log = structlog.get_logger()

_FILE = re.compile(r"(\d{6,9})\.(journal|snapshot)", re.ASCII)


def runs_in(folder: Path) -> dict[int, Path]:
    """Give each run's journal, oldest first."""
    with blaming(folder):
        found = filter(None, map(_FILE.fullmatch, os.listdir(folder)))
        return dict(sorted((int(its[1]), folder / f"{its[1]}.journal") for its in found))


@contextmanager
def held_folder(path: Path) -> Iterator["Folder"]:
    if os.name != "posix":
        raise InputError("--data-dir needs Linux or macOS: on Windows, use the Docker image")
    import fcntl

    with blaming(path):
        if not path.exists():
            path.mkdir(parents=True, exist_ok=True)
        # The lock is on the folder itself, and ends with the process however that ends.
        descriptor = os.open(path, os.O_RDONLY | os.O_DIRECTORY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            raise InputError(f"{path}: another host is using this folder") from None
        yield Folder(path, descriptor)
    finally:
        os.close(descriptor)


class Folder:
    def __init__(self, path: Path, descriptor: int) -> None:
        self.path = path
        self._descriptor = descriptor
        runs = runs_in(path)
        self._run = max(runs, default=1)
        self.journal_path = runs.get(self._run) or self._path_of(self._run)
        self._contents = from_snapshot(self.journal_path)
        checker = ThreadPoolExecutor(1)
        # What the snapshot covers is checked while the exchange is being built from it.
        self._checked = checker.submit(self._check_covered, self._contents)
        checker.shutdown(wait=False)
        if runs:
            with blaming(self.journal_path), self.journal_path.open("rb") as file:
                self._contents.catch_up(file, file.seek(0, os.SEEK_END))
        with blaming(self.journal_path):
            self.last_start = self._contents.read(HOST_START).get(ONLY)
        """That of the last host to have used this run, if any has."""

    def resume(self, settings: sections.Journal) -> Journal:
        contents, self._contents = self._contents, Contents()
        return self._writer(self.journal_path, contents, settings)

    def begin_run(self, settings: sections.Journal) -> Journal:
        run = max(runs_in(self.path), default=self._run) + 1
        return self._writer(self._path_of(run), Contents(), settings)

    def check(self) -> None:
        """Wait until the whole journal is known to be sound."""
        self._checked.result()

    def _path_of(self, run: int) -> Path:
        return self.path / f"{run:06d}.journal"

    def _writer(self, path: Path, contents: Contents, settings: sections.Journal) -> Journal:
        snapshots = BackgroundSnapshots(path, contents, settings.snapshot_every)
        prepare = partial(self._prepare, path, contents.end, settings.fsync)
        return Journal(contents, partial(self._open, path), settings.fsync, snapshots, prepare)

    def _check_covered(self, contents: Contents) -> None:
        if not (end := contents.snapshot_end):
            return
        with blaming(self.journal_path), self.journal_path.open("rb") as file:
            if records.checksum(file, 0, end) != contents.snapshot_checksum:
                whole = Contents()
                whole.catch_up(file, file.seek(0, os.SEEK_END))
                if whole.end < end:
                    raise records.DamageError(whole.end, "a record fails its checksum")
                raise InputError(f"{snapshot_path(self.journal_path).name} is not of this journal")

    def _open(self, path: Path) -> IO[bytes]:
        self.check()  # A log's parts have no checksums of their own, and point to one another.
        return path.open("a+b", buffering=0)

    def _prepare(self, path: Path, end: int, fsync: bool, file: IO[bytes]) -> None:
        if file.seek(0, os.SEEK_END) > end:
            _set_aside(path, file, end)
        if fsync:
            os.fsync(self._descriptor)
        for draft in self.path.glob("[0-9]*.*.draft"):
            with suppress(OSError):
                draft.unlink()


def _set_aside(path: Path, file: IO[bytes], end: int) -> None:
    file.seek(end)
    torn = file.read()
    names = (path.with_suffix(f".{number}.torn") for number in count(1))
    kept = next(each for each in names if not each.exists())
    kept.write_bytes(torn)
    file.truncate(end)
    log.warning("a torn last record was dropped", file=str(path), at=end, kept_in=kept.name)

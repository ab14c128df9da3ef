"""Writes one session's messages to a file, a line each, as QuickFIX writes its own logs."""

from pathlib import Path
from urllib.parse import quote

import structlog

from boxsim.model.decoding import InputError
from boxsim.wire.fix.framing import Framer
from boxsim.wire.fix.log_lines import log_line

log = structlog.get_logger()


def make_folder(folder: str) -> None:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise InputError(f"fix.log_dir: cannot make the folder {folder!r}: {error}") from None


class TrafficLog:
    """Lines wait for the end of their batch. A file that cannot be written stops nothing."""

    def __init__(self, folder: Path, comp_id: str) -> None:
        self._path = folder / f"{quote(comp_id, safe='')}.log"
        self._sent = Framer()
        self._lines: list[bytes] = []

    def add(self, text: bytes, now_ns: int) -> None:
        self._lines.append(log_line(text, now_ns))

    def add_sent(self, data: bytes, now_ns: int) -> None:
        self._sent.feed(data)
        while message := self._sent.next_frame():
            self.add(message, now_ns)

    def flush(self) -> None:
        lines, self._lines = self._lines, []
        if not lines:
            return
        try:
            with self._path.open("ab") as file:  # Opened each time, so that it may be moved away.
                file.writelines(lines)
        except OSError as error:
            log.warning("cannot write a FIX log", file=str(self._path), problem=error.strerror)

"""What the commands that listen have in common: a loop, signals, and the ports file."""

import asyncio
import json
import os
import signal
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from boxsim.model.decoding import InputError


def run_until_stopped(run: Callable[[asyncio.Event], Awaitable[None]]) -> None:
    """`run` is given the event that a signal sets."""

    async def main() -> None:
        stop = asyncio.Event()
        with suppress(NotImplementedError):  # On Windows, Ctrl+C cancels this task instead.
            loop = asyncio.get_running_loop()
            for number in (signal.SIGINT, signal.SIGTERM):
                loop.add_signal_handler(number, stop.set)
            if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # Unless under nohup.
                loop.add_signal_handler(signal.SIGHUP, stop.set)
        await run(stop)

    with asyncio.Runner(loop_factory=_loop_factory()) as runner:
        runner.run(main())


@contextmanager
def announce_ports(path: Path | None, ports: dict[str, int]) -> Iterator[None]:
    if path:
        _write_ports(path, ports)
    try:
        yield
    finally:
        if path:  # A script that waits for the file must not find a dead host's.
            path.unlink(missing_ok=True)


def _loop_factory() -> Callable[[], asyncio.AbstractEventLoop] | None:
    try:
        import uvloop
    except ImportError:
        return None
    return uvloop.new_event_loop


def _write_ports(path: Path, ports: dict[str, int]) -> None:
    if path.exists() and not path.is_file():
        raise InputError(f"cannot write the ports file {path}: it is not a regular file")
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_text(json.dumps(ports) + "\n")
        draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write the ports file {path}: {error.strerror}") from None

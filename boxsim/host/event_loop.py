"""Runs the event loop, on uvloop if that is installed, until a signal stops it."""

import asyncio
import signal
from collections.abc import Awaitable, Callable
from contextlib import suppress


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


def _loop_factory() -> Callable[[], asyncio.AbstractEventLoop] | None:
    try:
        import uvloop
    except ImportError:
        return None
    return uvloop.new_event_loop

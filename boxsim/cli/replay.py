"""`boxsim replay`: run a recorded day again, and publish its feed."""

import asyncio
import os
from collections.abc import Iterator
from contextlib import AsyncExitStack, contextmanager
from datetime import date
from itertools import chain, dropwhile, zip_longest
from pathlib import Path

from msgspec.structs import replace

from boxsim.cli.running import announce_ports, run_until_stopped
from boxsim.cli.settings import load_config
from boxsim.cli.terminal import printable
from boxsim.core.clock import ManualClock
from boxsim.core.journal.recording import Difference, Recording, journal_in
from boxsim.core.storage import Storage
from boxsim.feeds.hsvf.feed import Feed
from boxsim.listeners import ipv4_interface, listen
from boxsim.model.config import Config
from boxsim.model.decoding import blaming
from boxsim.model.events import DayStarted
from boxsim.model.steps import Step
from boxsim.model.times import SECOND_NS, eastern

_LONGEST_PAUSE_NS = 10 * SECOND_NS
"""Of market time. A longer one is a night, a jump of the manual clock, or a host that was down."""
_STEPS_PER_WRITE = 64


@contextmanager
def opened(folder: Path, run: int | None) -> Iterator[Recording]:
    path = journal_in(folder, run)
    with blaming(path):
        file = path.open("rb")
    with file:
        yield Recording(file, path)


def verify(recording: Recording) -> bool:
    if difference := recording.first_difference():
        print("\n".join(map(printable, _explained(difference))), flush=True)
        return False
    days = ", ".join(map(str, recording.days))
    print(f"{recording.steps_read:,} commands of {days} gave the same events again.", flush=True)
    return True


def publish(
    recording: Recording,
    day: date | None,
    speed: float,
    config_path: Path | None,
    ports_file: Path | None,
    subscribers: int,
) -> None:
    """The feed is made from the recorded events, so it is the same whatever `verify` found."""
    steps = _from_start_of(day, recording.steps(day))
    first = next(steps)
    clock = ManualClock(eastern(first.time_ns).date())
    here = load_config(config_path, os.environ, eastern(first.time_ns).date())
    config = replace(recording.config, network=here.network, hsvf_lines=here.hsvf_lines)

    async def run(stop: asyncio.Event) -> None:
        async with AsyncExitStack() as stack:
            feed = Feed(config, clock, Storage())
            ports = await _listen(stack, config, feed)
            stack.enter_context(announce_ports(ports_file, ports))
            print(
                f"Publishing on {config.network.host}:{ports['hsvf']}. Ctrl+C stops it.", flush=True
            )
            playing = asyncio.create_task(
                _play(chain([first], steps), feed, clock, speed, subscribers)
            )
            stopping = asyncio.create_task(stop.wait())
            await asyncio.wait([playing, stopping], return_when=asyncio.FIRST_COMPLETED)
            if not playing.cancel():
                playing.result()
                await stopping

    run_until_stopped(run)


async def _listen(stack: AsyncExitStack, config: Config, feed: Feed) -> dict[str, int]:
    stack.callback(feed.close)
    ports = {}
    for name, accept in feed.protocols().items():
        socket = stack.enter_context(
            listen(name, config.network.host, config.network.ports()[name])
        )
        ports[name] = socket.getsockname()[1]
        server = await asyncio.get_running_loop().create_server(accept, sock=socket)
        stack.callback(server.close)
    for line in config.hsvf_lines:
        feed.open_line(line, ipv4_interface(socket))
    return ports


async def _play(
    steps: Iterator[Step], feed: Feed, clock: ManualClock, speed: float, subscribers: int
) -> None:
    while feed.count_subscriptions() < subscribers:
        await asyncio.sleep(0.01)
    loop = asyncio.get_running_loop()
    due_s, last_ns = loop.time(), None
    for number, step in enumerate(steps):
        due_s += (
            min(step.time_ns - (last_ns or step.time_ns), _LONGEST_PAUSE_NS) / SECOND_NS / speed
        )
        if (wait_s := due_s - loop.time()) > 0 or number % _STEPS_PER_WRITE == 0:
            feed.flush()
            await asyncio.sleep(max(0, wait_s))
        clock.set(last_ns := step.time_ns)
        feed.on_step(step)
    feed.flush()
    print("All has been published. Subscribers can still ask for it.", flush=True)


def _from_start_of(day: date | None, steps: Iterator[Step]) -> Iterator[Step]:
    """A day's start says again all that is listed and all that rests, so it can stand alone."""

    def is_earlier(event: object) -> bool:
        return not (isinstance(event, DayStarted) and day in (None, event.day))

    for step in steps:
        if events := list(dropwhile(is_earlier, step.events)):
            yield replace(step, events=events)
            yield from steps


def _explained(difference: Difference) -> Iterator[str]:
    step = difference.recorded
    yield f"Command {step.number:,}, at {eastern(step.time_ns)}, now gives other events."
    yield f"  command:  {step.command!r:.600}"
    old, new = next(
        pair for pair in zip_longest(step.events, difference.events) if pair[0] != pair[1]
    )
    yield f"  recorded: {old or 'nothing more'!s:.600}"
    yield f"  now:      {new or 'nothing more'!s:.600}"
    yield "The recorded events stand: a host still opens this folder with them."

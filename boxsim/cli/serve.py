"""`boxsim serve`: run the exchange until a signal stops it."""

import asyncio
import json
import os
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path

import structlog

from boxsim.cli.settings import load_config, variable_names
from boxsim.core.clock import Clock, ManualClock, RealClock
from boxsim.host import running_host
from boxsim.model.config import Bots, Config
from boxsim.model.decoding import InputError
from boxsim.model.times import eastern

log = structlog.get_logger()

_OPTION_VARIABLES = (
    "BOXSIM_CONFIG",
    "BOXSIM_CLOCK",
    "BOXSIM_DEMO",
    "BOXSIM_PORTS_FILE",
    "BOXSIM_LOG_",
)
_NAMES_SHOWN = 8


def serve(
    config_path: Path | None, manual_clock: bool, ports_file: Path | None, demo: bool
) -> None:
    today = eastern(time.time_ns()).date()
    config = load_config(config_path, os.environ, today, demo)
    _warn_of_stray_variables()
    for each in config.classes:
        if (expiry := min(series.expiry for series in each.series())) < today:
            log.warning("expired series trade until the roll", root=each.root, expiry=str(expiry))
    clock = ManualClock(today) if manual_clock else RealClock()
    with asyncio.Runner(loop_factory=_loop_factory()) as runner:
        runner.run(_run(config, clock, ports_file))


async def _run(config: Config, clock: Clock, ports_file: Path | None) -> None:
    stop = asyncio.Event()
    with suppress(NotImplementedError):  # On Windows, Ctrl+C cancels this task instead.
        loop = asyncio.get_running_loop()
        for number in (signal.SIGINT, signal.SIGTERM):
            loop.add_signal_handler(number, stop.set)
        if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # Unless under nohup.
            loop.add_signal_handler(signal.SIGHUP, stop.set)
    async with running_host(config, clock) as ports:
        if ports_file:
            _write_ports(ports_file, ports)
        print(_banner(config, ports, isinstance(clock, ManualClock)), flush=True)
        log.info("ready", **ports)
        await stop.wait()
        log.info("stopping")
        if ports_file:  # A script that waits for the file must not find a dead host's.
            ports_file.unlink(missing_ok=True)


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


def _warn_of_stray_variables() -> None:
    """Only warn: Kubernetes sets BOXSIM_ variables of its own for a service of that name."""
    known = variable_names()
    for name in os.environ:
        if name.startswith("BOXSIM_") and not (name in known or name.startswith(_OPTION_VARIABLES)):
            key = name.removeprefix("BOXSIM_").lower()
            meant = [each for each, (_, its_key) in known.items() if its_key == key]
            if meant := meant or get_close_matches(name, known, n=1, cutoff=0.85):
                log.warning("unknown variable ignored", name=name, did_you_mean=meant[0])


def _banner(config: Config, ports: dict[str, int], manual_clock: bool) -> str:
    clock, host = "manual" if manual_clock else "real", config.network.host
    host = f"[{host}]" if ":" in host else host
    firms = _some([each.comp_id for each in config.participants])
    classes = _some([each.root for each in config.classes])
    count = sum(1 for each in config.classes for _ in each.series())
    rows = [
        ("FIX 4.2", f"{host}:{ports['fix']}", f"log on to {config.fix.comp_id} as {firms}"),
        ("HSVF", f"{host}:{ports['hsvf']}", f"watch it: boxsim feed --port {ports['hsvf']}"),
        *(
            ("HSVF UDP", line.address, f"line {line.name}, {line.content}")
            for line in config.hsvf_lines
        ),
        ("OPRA in", f"{host}:{ports['opra']}", f"boxsim opra generate --port {ports['opra']}"),
        ("Control", f"http://{host}:{ports['http']}", "GET /healthz"),
    ]
    if schedule := config.schedule:
        hours = f"{schedule.open:%H:%M} to {schedule.close:%H:%M}"
        rows.append(("Schedule", hours, "US Eastern; GET /api/day gives the phase"))
    state = "running" if schedule else "open"
    width = max(len(address) for _, address, _ in rows)
    return "\n".join(
        [
            f"boxsim is {state}, on the {clock} clock. Ctrl+C stops it.",
            *(f"  {name:<9} {address:<{width}}  {note}" for name, address, note in rows),
            f"  {count} series in {classes}, such as {next(config.classes[0].series()).symbol}",
            *_about_bots(config.bots),
        ]
    )


def _about_bots(bots: Bots) -> list[str]:
    if not (names := [name.replace("_", " ") for name in bots.running()]):
        return ["  No bots run, so the books are empty: --demo starts them"]
    classes = _some(list(bots.classes)) or "each class"
    expiries = "expiry" if bots.expiries == 1 else f"{bots.expiries} expiries"
    return [
        f"  Bots, with seed {bots.seed}: {', '.join(names)}",
        f"  They trade up to {bots.max_series} series, in the nearest {expiries} of {classes}",
        "  Other books are empty. With no --demo and no [bots], all are: make run ARGS=--no-demo",
    ]


def _some(names: list[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")

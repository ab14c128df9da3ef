"""The commands and their options. Each imports its own work, so that `--help` stays quick."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from boxsim.cli import certify, opra, report, scenario
from boxsim.cli.errors import errors_in_one_line
from boxsim.cli.report import Day, Run

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.add_typer(opra.app, name="opra")
app.add_typer(scenario.app, name="scenario")
app.add_typer(report.app, name="report")
app.command()(certify.certify)


class ClockKind(StrEnum):
    REAL = "real"
    MANUAL = "manual"


class LogFormat(StrEnum):
    CONSOLE = "console"
    JSON = "json"


class LogLevel(StrEnum):
    DEBUG = "debug"
    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


class FeedData(StrEnum):
    DEPTH = "depth"
    TOP = "top"
    TRADES = "trades"
    AUCTIONS = "auctions"


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        from boxsim.cli.build import build_name

        typer.echo(f"boxsim {version('boxsim')}, {build_name()}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """A simulator of the BOX Options Exchange: FIX in, HSVF out. Not affiliated with BOX."""


@app.command()
def serve(
    config: Annotated[
        Path | None,
        Option(
            metavar="FILE", envvar="BOXSIM_CONFIG", help="A TOML file; else the built-in config."
        ),
    ] = None,
    clock: Annotated[
        ClockKind,
        Option(envvar="BOXSIM_CLOCK", help="Manual time moves only by POST /api/clock/advance."),
    ] = ClockKind.REAL,
    ports_file: Annotated[
        Path | None,
        Option(metavar="FILE", envvar="BOXSIM_PORTS_FILE", help="Write the ports here when ready."),
    ] = None,
    demo: Annotated[
        bool, Option(envvar="BOXSIM_DEMO", help="Run every bot, and a generated away market.")
    ] = False,
    data_dir: Annotated[
        Path | None,
        Option(metavar="DIR", envvar="BOXSIM_DATA_DIR", help="Keep a journal, and go on from it."),
    ] = None,
    log_format: Annotated[
        LogFormat, Option(envvar="BOXSIM_LOG_FORMAT", help="How to write the log.")
    ] = LogFormat.CONSOLE,
    log_level: Annotated[
        LogLevel, Option(envvar="BOXSIM_LOG_LEVEL", help="Debug adds each refused order.")
    ] = LogLevel.INFO,
) -> None:
    """Run the exchange."""
    from boxsim.cli.logs import configure_logging
    from boxsim.cli.serve import serve

    configure_logging(log_level, log_format is LogFormat.JSON)
    with errors_in_one_line():
        serve(config, clock is ClockKind.MANUAL, ports_file, demo, data_dir)


@app.command()
def replay(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A host's --data-dir.")],
    run: Run = None,
    publish: Annotated[bool, Option("--publish", help="Then serve its feed.")] = False,
    day: Day = None,
    speed: opra.Speed = 1,
    subscribers: Annotated[int, Option(min=0, help="Wait for so many on TCP first.")] = 0,
    config: Annotated[
        Path | None, Option(metavar="FILE", help="Publish on its ports and UDP lines.")
    ] = None,
    ports_file: Annotated[Path | None, Option(metavar="FILE", help="Write the ports here.")] = None,
) -> None:
    """Check that a journal gives the same events again; with --publish, serve its feed."""
    from boxsim.cli import replay
    from boxsim.cli.logs import configure_logging

    if not publish and (day or speed != 1 or subscribers or config or ports_file):
        raise typer.BadParameter("every option but --run is for --publish")
    configure_logging(LogLevel.WARNING, as_json=False)
    with errors_in_one_line(), replay.opened(folder, run) as recording:
        is_same = replay.verify(recording)
        if publish:
            replay.publish(recording, day and day.date(), speed, config, ports_file, subscribers)
    raise typer.Exit(not is_same)


@app.command()
def load(
    host: Annotated[str, Option(help="Where the exchange runs.")] = "127.0.0.1",
    port: Annotated[int, Option(min=1, max=65_535, help="Its FIX port.")] = 9878,
    sender: Annotated[str, Option(help="SenderCompID. Its numbers are reset.")] = "FIRM1",
    target: Annotated[str, Option(help="TargetCompID.")] = "BOX",
    series: Annotated[str | None, Option(help="An OSI symbol; else one that is listed.")] = None,
    tick_cents: Annotated[int, Option(min=1, max=10, help="5 for a nickel class.")] = 1,
    orders: Annotated[int, Option(min=0, help="How many to send without waiting.")] = 50_000,
    rate: Annotated[int | None, Option(min=1, help="So many a second; else all at once.")] = None,
    pings: Annotated[int, Option(min=0, help="How many to send first, one at a time.")] = 3_000,
    seed: Annotated[int, Option(help="The same seed gives the same orders.")] = 1,
    as_json: Annotated[bool, Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Send limit orders to a host, and measure its round trip and its orders a second."""
    from contextlib import closing

    from boxsim.cli.load import Load, report

    with errors_in_one_line(), closing(Load(host, port, sender, target, seed)) as generator:
        generator.tick_cents = tick_cents
        generator.log_on()
        symbol = generator.choose(series)
        typer.echo(report(symbol, generator.measure(pings, orders, rate), as_json))


@app.command()
def dictionary() -> None:
    """Print the FIX dialect as a QuickFIX XML dictionary."""
    from boxsim.wire.fix.quickfix import dictionary_xml

    typer.echo(dictionary_xml(), nl=False)


@app.command()
def decode(
    files: Annotated[
        list[Path] | None,
        typer.Argument(help="FIX logs, raw feeds, or pcap or pcapng files; else standard input."),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON lines, not tables.")] = False,
) -> None:
    """Explain FIX, HSVF and OPRA messages, field by field."""
    from boxsim.cli.decode import decode

    with errors_in_one_line():
        for path in files or [Path("-")]:
            decode(path, as_json)


@app.command()
def feed(
    host: Annotated[str, Option(help="The TCP feed's host.")] = "127.0.0.1",
    port: Annotated[int, Option(min=1, max=65_535, help="The TCP feed's port.")] = 9880,
    data: Annotated[FeedData, Option(help="What to subscribe to.")] = FeedData.DEPTH,
    classes: Annotated[
        list[str] | None,
        Option("--class", metavar="ROOT", help="Only this class; may be repeated."),
    ] = None,
    after: Annotated[
        int, Option(min=0, max=999_999_999, help="Replay the day from after this sequence number.")
    ] = 0,
    live: Annotated[bool, Option("--live", help="Replay nothing.")] = False,
    udp: Annotated[
        str | None, Option(metavar="ADDRESS:PORT", help="Listen to a UDP line instead of TCP.")
    ] = None,
    interface: Annotated[str, Option(help="Where to join a multicast group.")] = "127.0.0.1",
    as_json: Annotated[bool, Option("--json", help="Print JSON lines, not a table.")] = False,
    idle: Annotated[bool, Option("--idle", help="Also print V, and in a table Z.")] = False,
    count: Annotated[int | None, Option(min=1, help="Stop after this many records.")] = None,
) -> None:
    """Subscribe to the HSVF and print its records."""
    from boxsim.cli.feed import LIVE, join, print_records, subscribe

    if udp and (classes or after or data is not FeedData.DEPTH):
        raise typer.BadParameter("--data, --class and --after are for TCP: a UDP line is fixed")
    with errors_in_one_line():
        if udp:
            source = join(udp, interface)
        else:
            source = subscribe(host, port, data, classes or [], LIVE if live else after)
        print_records(source, as_json, count, idle)

"""`boxsim replay`: its options."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from boxsim.cli.errors import errors_in_one_line
from boxsim.cli.opra import Speed
from boxsim.cli.report import Day, Run


def replay(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A host's --data-dir.")],
    run: Run = None,
    publish: Annotated[bool, Option("--publish", help="Then serve its feed.")] = False,
    day: Day = None,
    speed: Speed = 1,
    subscribers: Annotated[int, Option(min=0, help="Wait for so many on TCP first.")] = 0,
    config: Annotated[
        Path | None, Option(metavar="FILE", help="Publish on its ports and UDP lines.")
    ] = None,
    ports_file: Annotated[Path | None, Option(metavar="FILE", help="Write the ports here.")] = None,
) -> None:
    """Check that a journal gives the same events again; with --publish, serve its feed."""
    from boxsim.cli.replay.run import verify
    from boxsim.host import feed_replay
    from boxsim.host.logs import configure_logging
    from boxsim.journal.recording import open_recording

    if not publish and (day or speed != 1 or subscribers or config or ports_file):
        raise typer.BadParameter("every option but --run is for --publish")
    configure_logging("warning", as_json=False)
    with errors_in_one_line(), open_recording(folder, run) as recording:
        is_same = verify(recording)
        if publish:
            on = day and day.date()
            feed_replay.publish(recording, on, speed, config, ports_file, subscribers)
    raise typer.Exit(not is_same)

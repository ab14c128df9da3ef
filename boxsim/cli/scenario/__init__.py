"""`boxsim scenario`: its commands and their options."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from boxsim.cli.errors import errors_in_one_line

app = typer.Typer(no_args_is_help=True, help="Play scenarios: files of given, when and expect.")


@app.command()
def run(
    paths: Annotated[
        list[Path] | None, Argument(help="Scenario files, or folders of *.scenario files.")
    ] = None,
    builtin: Annotated[bool, Option("--builtin", help="Play the bundled scenarios.")] = False,
    name: Annotated[
        str, Option("--name", "-k", metavar="PART", help="Only files with this in their name.")
    ] = "",
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show only those that fail.")] = False,
    host: Annotated[
        str | None, Option(help="Reset and use the running host at this address.")
    ] = None,
    port: Annotated[
        int | None,
        Option(min=1, max=65_535, help="Reset and use the running host with this HTTP port."),
    ] = None,
    token: Annotated[
        str | None, Option(envvar="BOXSIM_CONTROL_TOKEN", help="The running host's token.")
    ] = None,
) -> None:
    """Play scenarios, by default on a private host, and show expected beside actual."""
    from boxsim.cli.scenario.hosts import private_host, running_host
    from boxsim.cli.scenario.output import play_all
    from boxsim.scenarios.library import BUILTIN, files_in, load_all, matching

    if not (places := [*(paths or []), *[BUILTIN] * builtin]):
        raise typer.BadParameter("give files or folders, or --builtin")
    with errors_in_one_line():
        scenarios = load_all(matching([file for each in places for file in files_in(each)], name))
        with running_host(host, port, token) if host or port else private_host(scenarios) as call:
            passed = play_all(scenarios, call, quiet)
    raise typer.Exit(0 if passed else 1)


@app.command("list")
def list_builtin() -> None:
    """List the bundled scenarios."""
    from boxsim.scenarios.library import BUILTIN, files_in, load_all

    scenarios = load_all(files_in(BUILTIN))
    width = max(len(each.name) for each in scenarios)
    for each in scenarios:
        typer.echo(f"{each.name:<{width}}  {each.title}")


@app.command()
def show(name: Annotated[str, Argument(help="As `boxsim scenario list` gives it.")]) -> None:
    """Print a bundled scenario, to copy from."""
    from boxsim.scenarios.library import builtin_file

    with errors_in_one_line():
        typer.echo(builtin_file(name).read_text("utf-8"), nl=False)

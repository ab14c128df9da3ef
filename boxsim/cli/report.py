"""`boxsim report`: fetches a report on a running host's day, and prints it or writes it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from boxsim.cli.errors import errors_in_one_line

if TYPE_CHECKING:
    from boxsim.model.report import Report

app = typer.Typer(no_args_is_help=True, help="Report on a running host's trading day.")

Host = Annotated[str, Option(help="Where the exchange runs.")]
Port = Annotated[int, Option(min=1, max=65_535, help="Its control API's port.")]
Token = Annotated[str | None, Option(envvar="BOXSIM_CONTROL_TOKEN", help="Its API's token.")]
Html = Annotated[Path | None, Option(metavar="FILE", help="Write a page with charts.")]
Csv = Annotated[Path | None, Option(metavar="FILE", help="Write one value to a line.")]
Json = Annotated[Path | None, Option(metavar="FILE", help="Write the tables as JSON.")]

_TIMEOUT_S = 600
"""The first call after a long load has the whole day to work out."""


@app.command()
def pilot(
    html: Html = None,
    csv: Csv = None,
    json: Json = None,
    host: Host = "127.0.0.1",
    port: Port = 9890,
    token: Token = None,
) -> None:
    """Give the statistics of the COPIP Pilot Program in SR-BOX-2013-43."""
    with errors_in_one_line():
        _deliver(_fetch("pilot", host, port, token), html, csv, json)


@app.command()
def surveillance(
    threshold: Annotated[int, Option(min=1, help="How many times make a pattern.")] = 3,
    html: Html = None,
    csv: Csv = None,
    json: Json = None,
    host: Host = "127.0.0.1",
    port: Port = 9890,
    token: Token = None,
) -> None:
    """Flag what IM-7245-2 and IM-7140-3 warn against."""
    with errors_in_one_line():
        _deliver(_fetch(f"surveillance?threshold={threshold}", host, port, token), html, csv, json)


def _fetch(name: str, host: str, port: int, token: str | None) -> "Report":
    from msgspec import convert

    from boxsim.model.decoding import InputError
    from boxsim.model.report import Report
    from boxsim.testing._http import ApiError, Http

    try:
        answer = Http(host, port, token, _TIMEOUT_S).call("GET", f"/api/reports/{name}")
    except ApiError as error:
        raise InputError(str(error)) from None
    return convert(answer, Report)


def _deliver(report: "Report", html: Path | None, csv: Path | None, json: Path | None) -> None:
    from boxsim.model.decoding import blaming
    from boxsim.reports.formats import as_csv, as_html, as_json

    for path, write in ((html, as_html), (csv, as_csv), (json, as_json)):
        if path:
            with blaming(path):
                path.write_bytes(write(report).encode())
    if not (html or csv or json):
        _print(report)


def _print(report: "Report") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    from boxsim.cli.terminal import printable
    from boxsim.reports.formats import shown

    console = Console(markup=False, emoji=False, highlight=False)
    console.print(f"{report.title}, {report.day}", style="bold")
    for each in report.tables:
        console.print(f"\n{each.title}", style="bold")
        console.print(each.note, style="dim")
        table = Table(box=box.SIMPLE_HEAD, show_edge=False)
        for column in each.columns:
            is_text = column.unit == "text"
            table.add_column(column.title, justify="left" if is_text else "right", overflow="fold")
        for row in each.rows:
            table.add_row(*(printable(shown(row[its.key], its)) for its in each.columns))
        console.print(table if each.rows else " None today.")

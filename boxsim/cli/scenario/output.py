"""Prints each scenario's outcome as it is played, with expected beside actual."""

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from boxsim.model.errors import printable
from boxsim.scenarios.context import Call
from boxsim.scenarios.player import Outcome, play
from boxsim.scenarios.syntax.scenario import Scenario, Statement

_FILE_WIDTH = 160
"""In a log, a line that is not folded can be searched for and pasted."""


def play_all(scenarios: list[Scenario], call: Call, quiet: bool) -> bool:
    """Say whether all of them passed."""
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = _FILE_WIDTH

    def announce(statement: Statement) -> None:
        console.print(_plain(console, f"line {statement.line}: {statement.text}", "dim"))

    failed = 0
    for scenario in scenarios:
        outcome = play(scenario, call, announce)
        failed += not outcome.passed
        if not (quiet and outcome.passed):
            console.print(_heading(console, outcome), soft_wrap=True)
            console.print(_table(console, outcome), "")
    console.print(f"{len(scenarios) - failed} passed, {failed} failed")
    return not failed


def _heading(console: Console, outcome: Outcome) -> Text:
    verdict = ("PASS", "bold green") if outcome.passed else ("FAIL", "bold red")
    names = ": ".join(filter(None, (outcome.scenario.name, outcome.scenario.title)))
    return Text.assemble(verdict, " ", _plain(console, names, "bold"))


def _table(console: Console, outcome: Outcome) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column("Line", justify="right")
    for header in ("Expected", "Actual", ""):
        table.add_column(header, overflow="fold")
    for row in outcome.rows:
        cells = str(row.line or ""), row.expected, row.actual, "ok" if row.is_met else "WRONG"
        style = "" if row.is_met else "red"
        table.add_row(*(_plain(console, cell, style) for cell in cells))
    return table


def _plain(console: Console, text: str, style: str) -> Text:
    """What a user or a client wrote is never markup, and never drives the terminal."""
    return Text(printable(text, console.encoding), style)

"""Plays a scenario on a host, through its control API and nothing else."""

from collections.abc import Callable

from msgspec import Struct

from boxsim.model.reasons import RefusedError
from boxsim.scenarios.comparison import Row, compare
from boxsim.scenarios.context import Call, Context, Refusal, StatementError
from boxsim.scenarios.syntax.forms import Kind
from boxsim.scenarios.syntax.scenario import Scenario, Statement


class Outcome(Struct, frozen=True):
    scenario: Scenario
    rows: list[Row]

    @property
    def passed(self) -> bool:
        return all(row.is_met for row in self.rows)


def play(
    scenario: Scenario, call: Call, on_wait: Callable[[Statement], None] = lambda _: None
) -> Outcome:
    """Reset the host, and play on past unmet expectations. `on_wait` hears of each wait first."""
    context = Context(call, scenario.spellings)
    rows: list[Row] = []
    statement = None
    try:
        call("POST", "/api/reset", {"day": scenario.day, "config": scenario.config})
        for each in scenario.rounds:
            for statement in each.actions:
                if statement.form.kind is Kind.WAIT:
                    on_wait(statement)
                _carry_out(context, statement)
            context.catch_up()
            rows += compare(context, each.expectations)
    except (StatementError, RefusedError) as error:
        # An earlier refusal is often why a line cannot be carried out.
        context.recent = [each for each in context.recent if isinstance(each, Refusal)]
        rows += compare(context, [])
        line, text = (statement.line, statement.text) if statement else (None, "the host is reset")
        rows.append(Row(line, text, str(error), False))
    return Outcome(scenario, rows)


def _carry_out(context: Context, statement: Statement) -> None:
    try:
        statement.form.does(context, **statement.values)
    except RefusedError as error:
        context.catch_up()  # So that the refusal comes after what occurred before it.
        context.recent.append(Refusal(statement.line, error))

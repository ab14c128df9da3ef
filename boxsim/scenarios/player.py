"""Plays a scenario on a host, through its control API and nothing else."""

from collections.abc import Callable

from msgspec import Struct

from boxsim.model.reasons import RefusedError
from boxsim.scenarios.comparison import Row, compare
from boxsim.scenarios.context import Call, Refusal, Stage, StepError
from boxsim.scenarios.syntax.forms import Kind
from boxsim.scenarios.syntax.scenario import Scenario, Step


class Outcome(Struct, frozen=True):
    scenario: Scenario
    rows: list[Row]

    @property
    def passed(self) -> bool:
        return all(row.is_met for row in self.rows)


def play(
    scenario: Scenario, call: Call, on_wait: Callable[[Step], None] = lambda _: None
) -> Outcome:
    """Reset the host, and play on past unmet expectations. `on_wait` hears of each wait first."""
    stage = Stage(call, scenario.spellings)
    rows: list[Row] = []
    step = None
    try:
        call("POST", "/api/reset", {"day": scenario.day, "config": scenario.config})
        for each in scenario.rounds:
            for step in each.actions:
                if step.form.kind is Kind.WAIT:
                    on_wait(step)
                _carry_out(stage, step)
            stage.catch_up()
            rows += compare(stage, each.expectations)
    except (StepError, RefusedError) as error:
        # An earlier refusal is often why a line cannot be carried out.
        stage.recent = [each for each in stage.recent if isinstance(each, Refusal)]
        rows += compare(stage, [])
        line, text = (step.line, step.text) if step else (None, "the host is reset")
        rows.append(Row(line, text, str(error), False))
    return Outcome(scenario, rows)


def _carry_out(stage: Stage, step: Step) -> None:
    try:
        step.form.does(stage, **step.values)
    except RefusedError as error:
        stage.catch_up()  # So that the refusal comes after what occurred before it.
        stage.recent.append(Refusal(step.line, error))

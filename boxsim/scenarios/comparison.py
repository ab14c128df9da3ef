"""Sets what is expected beside what is actual.

Happenings are compared one for one and in order. Every trade and refusal counts, mentioned or not.
So does every exposure, routing and cancellation of an order that has one mentioned.
"""

from collections.abc import Iterator
from itertools import zip_longest

from msgspec import Struct

from boxsim.model.reasons import RefusedError
from boxsim.scenarios.context import Refusal, Stage, StepError
from boxsim.scenarios.statements import events
from boxsim.scenarios.syntax.forms import Form, Kind, Values
from boxsim.scenarios.syntax.scenario import Step
from boxsim.scenarios.vocabulary import FORMS

_HAPPENINGS = [form for form in FORMS if form.kind is Kind.HAPPENING]
_ALWAYS_COUNT = (events.trade, events.refusal)
_NOTHING = "(nothing)"


class Row(Struct, frozen=True):
    line: int | None
    expected: str
    actual: str
    is_met: bool


class _Happened(Struct, frozen=True):
    form: Form
    readings: list[Values]
    refusal: Refusal | None

    def meets(self, step: Step) -> bool:
        wanted = step.values.items()
        return step.form is self.form and any(wanted <= its.items() for its in self.readings)

    def told_like(self, step: Step | None) -> str:
        wanted = step.values if step and step.form is self.form else {}
        # The same side of the trade matters more than any other likeness.
        nearest = max(
            self.readings,
            key=lambda its: (
                its.get("order") == wanted.get("order"),
                sum(its.get(key) == value for key, value in wanted.items()),
            ),
        )
        text = self.form.write(nearest, wanted)
        if self.refusal:
            return f"{text} (line {self.refusal.line}: {self.refusal.error.text})"
        return text


def compare(stage: Stage, expectations: list[Step]) -> list[Row]:
    steps = [step for step in expectations if step.form.kind is Kind.HAPPENING]
    waived = [step.form.does for step in expectations if step.form.kind is Kind.WAIVER]
    # Looking at a state reads on in the events, and those belong to the next round.
    seen = len(stage.recent)
    happened = [
        each
        for each in _happened(stage, steps)
        if each.form.does not in waived or any(map(each.meets, steps))
    ]
    rows = [_happening_row(*pair) for pair in zip_longest(steps, happened)]
    rows += [_state_row(stage, step) for step in expectations if step.form.kind is Kind.STATE]
    del stage.recent[:seen]
    return rows


def _happened(stage: Stage, steps: list[Step]) -> Iterator[_Happened]:
    followed = {step.values["order"] for step in steps if step.form.does not in _ALWAYS_COUNT}
    for occurrence in stage.recent:
        refusal = occurrence if isinstance(occurrence, Refusal) else None
        for form in _HAPPENINGS:
            readings = form.does(stage, occurrence)
            if any(form.does in _ALWAYS_COUNT or its["order"] in followed for its in readings):
                yield _Happened(form, readings, refusal)


def _happening_row(step: Step | None, happened: _Happened | None) -> Row:
    actual = happened.told_like(step) if happened else _NOTHING
    if step:
        return Row(step.line, step.text, actual, bool(happened and happened.meets(step)))
    return Row(None, _NOTHING, actual, False)


def _state_row(stage: Stage, step: Step) -> Row:
    try:
        actual = step.form.does(stage, **step.values)
    except StepError as error:
        actual = str(error)
    except RefusedError as error:
        actual = error.text
    if isinstance(actual, str):
        return Row(step.line, step.text, actual, False)
    values = step.values | actual
    return Row(step.line, step.text, step.form.write(values, ()), values == step.values)

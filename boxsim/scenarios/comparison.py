"""Compares a scenario's expectations with what happened, row by row.

Events are compared one for one and in order. Every trade and refusal counts, mentioned or not.
So does every exposure, routing and cancellation of an order that has one mentioned.
"""

from collections.abc import Iterator
from itertools import zip_longest

from msgspec import Struct

from boxsim.model.reasons import RefusedError
from boxsim.scenarios.context import Context, Refusal, StatementError
from boxsim.scenarios.statements import events
from boxsim.scenarios.syntax.forms import Form, Kind, Values
from boxsim.scenarios.syntax.scenario import Statement
from boxsim.scenarios.vocabulary import FORMS

_EVENTS = [form for form in FORMS if form.kind is Kind.EVENT]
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

    def meets(self, statement: Statement) -> bool:
        wanted = statement.values.items()
        return statement.form is self.form and any(wanted <= its.items() for its in self.readings)

    def told_like(self, statement: Statement | None) -> str:
        wanted = statement.values if statement and statement.form is self.form else {}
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


def compare(context: Context, expectations: list[Statement]) -> list[Row]:
    statements = [statement for statement in expectations if statement.form.kind is Kind.EVENT]
    waived = [
        statement.form.does for statement in expectations if statement.form.kind is Kind.WAIVER
    ]
    # Looking at a state reads on in the events, and those belong to the next round.
    seen = len(context.recent)
    happened = [
        each
        for each in _happened(context, statements)
        if each.form.does not in waived or any(map(each.meets, statements))
    ]
    rows = [_event_row(*pair) for pair in zip_longest(statements, happened)]
    rows += [
        _state_row(context, statement)
        for statement in expectations
        if statement.form.kind is Kind.STATE
    ]
    del context.recent[:seen]
    return rows


def _happened(context: Context, statements: list[Statement]) -> Iterator[_Happened]:
    followed = {
        statement.values["order"]
        for statement in statements
        if statement.form.does not in _ALWAYS_COUNT
    }
    for occurrence in context.recent:
        refusal = occurrence if isinstance(occurrence, Refusal) else None
        for form in _EVENTS:
            readings = form.does(context, occurrence)
            if any(form.does in _ALWAYS_COUNT or its["order"] in followed for its in readings):
                yield _Happened(form, readings, refusal)


def _event_row(statement: Statement | None, happened: _Happened | None) -> Row:
    actual = happened.told_like(statement) if happened else _NOTHING
    if statement:
        return Row(
            statement.line, statement.text, actual, bool(happened and happened.meets(statement))
        )
    return Row(None, _NOTHING, actual, False)


def _state_row(context: Context, statement: Statement) -> Row:
    try:
        actual = statement.form.does(context, **statement.values)
    except StatementError as error:
        actual = str(error)
    except RefusedError as error:
        actual = error.text
    if isinstance(actual, str):
        return Row(statement.line, statement.text, actual, False)
    values = statement.values | actual
    return Row(
        statement.line, statement.text, statement.form.write(values, ()), values == statement.values
    )

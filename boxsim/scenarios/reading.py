"""Reads a scenario, and finds every kind of mistake that can be found without playing it."""

import re
from itertools import takewhile

from msgspec.structs import replace

from boxsim.model.errors import InputError, blaming, quoted, suggestion
from boxsim.scenarios.names import Names
from boxsim.scenarios.statements import actions, declarations
from boxsim.scenarios.statements.declarations import Setup
from boxsim.scenarios.syntax.forms import Form, Kind
from boxsim.scenarios.syntax.lines import bare_lines
from boxsim.scenarios.syntax.scenario import Round, Scenario, Statement
from boxsim.scenarios.vocabulary import FORMS, SECTIONS, VERSION

_HEADING = re.compile(rf"({'|'.join(SECTIONS)}) ?:?", re.IGNORECASE)
_PREAMBLE = re.compile(r"(version|scenario)\b ?[:=]? ?(.*)", re.IGNORECASE)
_CHECKS = (Kind.EVENT, Kind.STATE)


def read_scenario(data: bytes, name: str, place: str) -> Scenario:
    """A mistake is an InputError that starts with `place` and the line's number."""
    lines = list(bare_lines(data, place))
    preamble = list(takewhile(lambda line: _PREAMBLE.fullmatch(line[1]), lines))
    title = _title(preamble, place)
    statements = _statements(lines[len(preamble) :], place)
    setup = _setup(
        [statement for statement in statements if statement.form.kind is Kind.DECLARATION], place
    )
    names = Names(setup.config(), setup.series)
    played = [
        _resolved(statement, names, place)
        for statement in statements
        if statement.form.kind is not Kind.DECLARATION
    ]
    if not any(statement.form.kind in _CHECKS for statement in played):
        problem = "nothing is expected, so it could not fail; add 'expect' and a line under it"
        raise InputError(f"{place}:{lines[-1][0] if lines else 1}: {problem}")
    spellings = list(names.spellings.values())
    return Scenario(name, title, setup.day, setup.whole(), spellings, _rounds(played))


def _title(preamble: list[tuple[int, str]], place: str) -> str:
    title = ""
    for number, text in preamble:
        [(word, value)] = _PREAMBLE.findall(text)
        with blaming(f"{place}:{number}"):
            if word.lower() == "version":
                _check_version(value)
            else:
                title = value
    return title


def _check_version(text: str) -> None:
    if not re.fullmatch("[1-9][0-9]*", text):
        raise InputError(f"{quoted(text)} is no version; write: version {VERSION}")
    if int(text) > VERSION:
        raise InputError(f"this is version {text}, and boxsim reads up to {VERSION}: upgrade it")


def _statements(lines: list[tuple[int, str]], place: str) -> list[Statement]:
    statements: list[Statement] = []
    section = None
    for number, text in lines:
        with blaming(f"{place}:{number}"):
            if heading := _HEADING.fullmatch(text):
                if section and heading[1].lower() == "given":
                    raise InputError("'given' comes once, and first; a file is one scenario")
                section = heading[1].lower()
            else:
                form = _form(text, section)
                statements.append(Statement(number, text, form, form.read(text)))
    return statements


def _form(text: str, section: str | None) -> Form:
    first_word = text.split()[0].rstrip(":").lower()
    if first_word in SECTIONS:
        raise InputError(f"{first_word!r} goes on a line of its own")
    if section and _PREAMBLE.fullmatch(text):
        raise InputError(f"{first_word!r} comes before 'given'; a file is one scenario")
    fitting = [form for form in FORMS if form.fits(text)]
    allowed = [form for form in FORMS if section and form.kind in SECTIONS[section]]
    if here := [form for form in fitting if form in allowed]:
        return here[0]
    if misplaced := next((form for form in fitting if _reads(form, text)), None):
        home = next(name for name in reversed(SECTIONS) if misplaced.kind in SECTIONS[name])
        raise InputError(f"{quoted(text)} belongs under {home!r}")
    if not allowed or " " not in text:
        headings = [*SECTIONS] if allowed else [*SECTIONS, "scenario", "version"]
        raise InputError(f"{quoted(text)} is no heading; {suggestion(first_word, headings)}")
    nearest = max(allowed, key=lambda form: form.likeness(text))
    options = "; options follow a comma" if nearest.options else ""
    raise InputError(f"cannot read {quoted(text)}; the nearest form is: {nearest.phrase}{options}")


def _reads(form: Form, text: str) -> bool:
    try:
        form.read(text)
    except InputError:
        return False
    return True


def _setup(statements: list[Statement], place: str) -> Setup:
    """Settings may make sense only together. So blame the one from which the config stays wrong."""
    setup, blamed, problem = Setup(), 0, None
    for statement in sorted(statements, key=lambda statement: FORMS.index(statement.form)):
        if problem and statement.form.does is not declarations.setting:
            break
        with blaming(f"{place}:{statement.line}"):
            statement.form.does(setup, **statement.values)
        if (latest := _problem(setup)) != problem:
            blamed, problem = statement.line, latest
    if problem:
        raise InputError(f"{place}:{blamed}: {problem}")
    return setup


def _problem(setup: Setup) -> str | None:
    try:
        setup.config()
    except InputError as error:
        return str(error)
    return None


def _resolved(statement: Statement, names: Names, place: str) -> Statement:
    with blaming(f"{place}:{statement.line}"):
        values = names.resolved(statement.form, statement.values)
        if statement.form.does is actions.fault:
            actions.checked_fault(**values)
    return replace(statement, values=values)


def _rounds(statements: list[Statement]) -> list[Round]:
    rounds = [Round([], [])]
    for statement in statements:
        if statement.form.kind in SECTIONS["expect"]:
            rounds[-1].expectations.append(statement)
        elif rounds[-1].expectations:
            rounds.append(Round([statement], []))
        else:
            rounds[-1].actions.append(statement)
    return rounds

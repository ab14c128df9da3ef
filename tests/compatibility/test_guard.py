"""The guard fails for a change that would break a caller, and allows additions and renames."""

from enum import StrEnum
from types import SimpleNamespace
from typing import Annotated

import pytest
import typer
from msgspec import defstruct
from typer.main import get_command

from tests.compatibility import api, commands, python, structs
from tests.compatibility.facts import broken


def exported(**names):
    return set(python.facts(SimpleNamespace(__all__=list(names), **names)))


def test_a_removed_name_is_listed_and_a_new_one_is_allowed():
    one, two = exported(A=1), exported(A=1, B=2)
    assert broken(two, one) == ["python B: exists"]
    assert not broken(one, two)


@pytest.mark.parametrize(
    ("later", "holds"),
    [
        (lambda side, size, price=None, account="F", *, wait=True, text=None: None, True),
        (lambda side, size=1, price=None, wait=True: None, True),
        (lambda side, size, price=None, *, account, wait=True: None, False),
        (lambda size, side, price=None, *, wait=True: None, False),
        (lambda side, size, account="F", price=None, *, wait=True: None, False),
        (lambda side, size, *, price=None, wait=True: None, False),
        (lambda side, /, size, price=None, *, wait=True: None, False),
        (lambda side, size, price=None, *, wait=False: None, False),
        (lambda side, size, price=None: None, False),
    ],
)
def test_a_signature_may_only_grow(later, holds):
    released = exported(order=lambda side, size, price=None, *, wait=True: None)
    assert (not broken(released, exported(order=later))) == holds


def test_a_class_goes_by_how_it_is_reached():
    def reaching(name, members, *more):
        fill = defstruct(name, [("side", StrEnum(f"{name}Side", members)), *more])

        def fills() -> list[fill]: ...

        return exported(fills=fills)

    released = reaching("Fill", "BUY SELL")
    assert not broken(released, reaching("Execution", "BUY SELL SHORT", ("text", str, "")))
    assert broken(released, reaching("Fill", "BUY")) == [
        "python fills()[].side members: offers [BUY=buy | SELL=sell]\n    now: offers [BUY=buy]"
    ]


def test_a_new_option_must_be_optional():
    def command(function):
        app = typer.Typer(add_completion=False)
        app.command()(function)
        return set(commands.of_command("command serve", get_command(app)))

    def released(port: int = 1): ...
    def optional(port: Annotated[int, typer.Option("--port", "-p")] = 1, host: str = ""): ...
    def required(host: Annotated[str, typer.Option()], port: int = 1): ...

    assert not broken(command(released), command(optional))
    assert broken(command(released), command(required)) == [
        "command serve: needs only []\n    now: needs only [--host]"
    ]


def test_a_new_request_field_must_be_optional():
    def route(fields, required):
        body = {"content": {"application/json": {"schema": {"$ref": "#/components/schemas/New"}}}}
        schema = {"properties": {name: {"type": "string"} for name in fields}, "required": required}
        paths = {"/": {"post": {"operationId": "enter", "requestBody": body, "responses": {}}}}
        return set(api.of_document({"paths": paths, "components": {"schemas": {"New": schema}}}))

    released = route(["side"], ["side"])
    assert not broken(released, route(["side", "text"], ["side"]))
    assert broken(released, route(["side", "text"], ["side", "text"]))
    assert broken(released, route(["text"], []))


def test_a_stored_field_goes_last_and_has_a_default():
    def row(*fields):
        return set(structs.facts("stored row", defstruct("Row", fields, array_like=True)))

    bid, ask = ("bid", int), ("ask", int)
    assert not broken(row(bid, ask), row(bid, ask, ("size", int, 0)))
    assert broken(row(bid, ask), row(bid, ask, ("size", int)))
    assert broken(row(bid, ask), row(ask, bid))

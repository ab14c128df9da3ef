"""A parsed scenario: checked, with every name resolved, and ready to play."""

from datetime import date
from typing import Any

from msgspec import Struct

from boxsim.model.instruments import Leg
from boxsim.scenarios.syntax.forms import Form, Values


class Spelling(Struct, frozen=True):
    """A series or a strategy, as the scenario writes it."""

    name: str
    legs: tuple[Leg, ...]
    listed_legs: tuple[Leg, ...]
    sign: int = 1
    """-1 where buying it is selling what the exchange lists."""

    def __str__(self) -> str:
        return self.name


class Statement(Struct, frozen=True):
    line: int
    text: str
    form: Form
    values: Values


class Round(Struct, frozen=True):
    """What is done, and then all that is expected of it."""

    actions: list[Statement]
    expectations: list[Statement]


class Scenario(Struct, frozen=True):
    name: str
    title: str
    day: date
    config: dict[str, Any]
    spellings: list[Spelling]
    rounds: list[Round]

"""A message of any protocol, laid out for a person to read."""

from typing import NamedTuple


class Field(NamedTuple):
    name: str
    value: object
    depth: int = 0
    """How many repeating groups it is inside."""
    tag: str = ""
    meaning: str = ""


class DecodedMessage(NamedTuple):
    protocol: str
    type: str = ""
    meaning: str = ""
    fields: tuple[Field, ...] = ()
    problems: tuple[str, ...] = ()

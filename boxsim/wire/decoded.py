"""A FIX, HSVF or OPRA message as named fields, for `boxsim decode` and the console."""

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

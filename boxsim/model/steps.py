"""A step: one command with its sequence number, its timestamp and the events that it caused."""

from msgspec import Struct

from boxsim.model.commands import Command
from boxsim.model.events import Event


class Step(Struct, frozen=True, array_like=True, gc=False):
    number: int
    time_ns: int
    command: Command
    events: list[Event]

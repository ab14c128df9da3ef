"""What a `wait_for` looks for, on FIX or on the feed: a message type and some fields' values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar


class _Typed(Protocol):
    @property
    def type(self) -> str: ...


M = TypeVar("M", bound=_Typed)


@dataclass(frozen=True)
class Expectation(Generic[M]):
    type: str
    fields: Sequence[tuple[Any, object]]
    has_value: Callable[[M, Any, object], bool]
    """Compares one field of a message with the value that is expected, in its protocol's way."""

    def matches(self, message: M) -> bool:
        return message.type == self.type and all(
            self.has_value(message, key, value) for key, value in self.fields
        )

    def last_match(self, messages: Sequence[M]) -> M | None:
        return next(filter(self.matches, reversed(messages)), None)

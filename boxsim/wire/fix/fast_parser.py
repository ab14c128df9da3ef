"""Parses a client's usual FIX messages quickly, by learning the order of their tags.

A client sends the same tags in the same order, over and over. Once the full parser has passed such
a sequence several times, all that it checks of the tags is known to hold. So one pattern, made from
the same forms, can check the values and cut them out. Whatever it does not match goes to the full
parser, which alone says what is wrong with a message.
"""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Final

from boxsim.wire.fix import dictionary
from boxsim.wire.fix.field_types import ANY_VALUE, TEXT
from boxsim.wire.fix.framing import BEGIN_STRING, SOH
from boxsim.wire.fix.parsing import Fields, Message, parse
from boxsim.wire.fix.tags import Tag

SIGHTINGS: Final = 8
"""A pattern takes as long to make as a few hundred messages take to parse."""
_MOST_SHAPES: Final = 16
_MOST_WATCHED: Final = 256
_NEVER_STEADY: Final = frozenset(
    {Tag.SendingTime, Tag.TransactTime, Tag.Side, Tag.OrderQty, Tag.Price}
)

_Tags = tuple[int, ...]
_Steady = tuple[tuple[int, str], ...]
"""The fields that have had one value so far."""


class _Shape:
    def __init__(self, msg_type: str, tags: _Tags, steady: _Steady) -> None:
        layout = dictionary.REQUESTS[msg_type]
        self._msg_type = msg_type
        self._fields = dict(steady)
        self._varying: list[int] = []
        self._rechecked: list[tuple[int, Callable[[str], object]]] = []
        """The fields that no pattern can judge, such as whether a day is in its month."""
        pattern = f"8={re.escape(BEGIN_STRING)}{SOH}9=\\d+{SOH}"
        for tag in tags:
            if tag in self._fields:
                value = re.escape(self._fields[tag])
            elif tag in layout.tags or tag in dictionary.HEADER.tags:
                form = layout.forms.get(tag, TEXT)
                value = f"({form.expression or ANY_VALUE})"
                self._rechecked += [] if form.expression else [(tag, form.accepts)]
                self._varying.append(tag)
                self._fields[tag] = ""
            else:
                value = ANY_VALUE
            pattern += f"{tag}={value}{SOH}"
        self._match = re.compile(f"{pattern}10=\\d+{SOH}", re.ASCII).fullmatch

    def read(self, text: str) -> Message | None:
        if (match := self._match(text)) is None:
            return None
        fields, values = self._fields.copy(), match.groups()
        for at, tag in enumerate(self._varying):
            fields[tag] = values[at]
        for tag, accepts in self._rechecked:
            if not accepts(fields[tag]):
                return None
        return Message(BEGIN_STRING, self._msg_type, fields)


class _Watch:
    """What the full parser has seen of one sequence of tags."""

    def __init__(self, fields: Fields) -> None:
        self.steady = {tag: value for tag, value in fields.items() if tag not in _NEVER_STEADY}
        self.sightings = 0
        self.shape: _Shape | None = None


class Parser:
    """One connection's parser. Its results are the same as those of `parse`."""

    def __init__(self, strict: bool) -> None:
        self._strict = strict
        self._shapes: list[_Shape] = []
        self._watches: dict[tuple[str, str | None, _Tags], _Watch] = {}

    def parse(self, frame: bytes) -> Message:
        text = frame.decode("latin-1")
        for shape in self._shapes:
            if (message := shape.read(text)) is not None:
                return message
        message = parse(frame, self._strict)
        if message.error is None and (tags := _plain_tags(message, text)):
            self._learn(message, tags)
        return message

    def _learn(self, message: Message, tags: _Tags) -> None:
        """A field that varies after all brings its messages back here, for a wider pattern."""
        # SecurityType(167) decides what else is required, so it is steady within a watch.
        key = message.msg_type, message.fields.get(Tag.SecurityType), tags
        if key not in self._watches and len(self._watches) < _MOST_WATCHED:
            self._watches[key] = _Watch(message.fields)
        if (watch := self._watches.get(key)) is None:
            return
        watch.steady = {tag: it for tag, it in watch.steady.items() if message.fields[tag] == it}
        watch.sightings += 1
        if watch.sightings % SIGHTINGS == 0:
            if watch.shape is not None:
                self._shapes.remove(watch.shape)
            if len(self._shapes) < _MOST_SHAPES:
                watch.shape = _shape(message.msg_type, tags, tuple(watch.steady.items()))
                self._shapes.append(watch.shape)


def _plain_tags(message: Message, text: str) -> _Tags:
    """Give a request's tags, unless it has a group or raw data, which no pattern can count."""
    layout = dictionary.REQUESTS.get(message.msg_type)
    if layout is None or message.groups or message.begin_string != BEGIN_STRING:
        return ()
    tags: list[int] = []
    for field in text.split(SOH)[2:-2]:
        tags.append(int(field.partition("=")[0]))
        if tags[-1] in layout.groups or tags[-1] in dictionary.DATA_TAGS:
            return ()
    return tuple(tags)


@lru_cache(maxsize=256)
def _shape(msg_type: str, tags: _Tags, steady: _Steady) -> _Shape:
    return _Shape(msg_type, tags, steady)

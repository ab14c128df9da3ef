"""Parses a client's usual messages quickly, by learning their shapes.

A client sends the same tags in the same order, over and over. Once the full parser has passed such
a sequence several times, all that it checks of the tags is known to hold. So one pattern, made from
the same forms, can check the values and cut them out. Whatever it does not match goes to the full
parser, which alone says what is wrong with a message.
"""

import re
from functools import lru_cache
from typing import Final

from boxsim.wire.fix import dictionary
from boxsim.wire.fix.forms import ANY_VALUE, Form
from boxsim.wire.fix.framing import BEGIN_STRING, SOH
from boxsim.wire.fix.parsing import Message, parse
from boxsim.wire.fix.tags import Tag

SIGHTINGS: Final = 8
"""A pattern takes as long to make as a few hundred messages take to parse."""
_MOST_SHAPES: Final = 16
_MOST_COUNTED: Final = 256

_Key = tuple[str, tuple[int, ...], str | None]
"""The type, the tags, and SecurityType(167), which decides what else is required."""


class _Shape:
    def __init__(self, key: _Key) -> None:
        self._msg_type, tags, security_type = key
        layout = dictionary.MESSAGES[self._msg_type]
        self._tags = [tag for tag in tags if tag in layout.tags or tag in dictionary.HEADER.tags]
        self._blank = dict.fromkeys(self._tags, "")
        self._rechecked: list[tuple[int, Form]] = []
        """The fields that no pattern can judge, such as whether a day is in its month."""
        fixed = {Tag.MsgType: self._msg_type, Tag.SecurityType: security_type}
        pattern = f"8={re.escape(BEGIN_STRING)}{SOH}9=\\d+{SOH}"
        for tag in tags:
            form = layout.forms.get(tag)
            if tag not in self._blank:
                value = ANY_VALUE
            elif known := fixed.get(tag):
                value = f"({re.escape(known)})"
            elif form is None or form.expression is None:
                value = f"({ANY_VALUE})"
                self._rechecked += [(tag, form)] if form else []
            else:
                value = f"({form.expression})"
            pattern += f"{tag}={value}{SOH}"
        self._match = re.compile(f"{pattern}10=\\d+{SOH}", re.ASCII).fullmatch

    def read(self, text: str) -> Message | None:
        if (match := self._match(text)) is None:
            return None
        fields = self._blank.copy()
        for tag, value in zip(self._tags, match.groups()):  # noqa: B905
            fields[tag] = value
        for tag, form in self._rechecked:
            if not form.accepts(fields[tag]):
                return None
        return Message(BEGIN_STRING, self._msg_type, fields)


class Parser:
    """One connection's. It gives what `parse` gives."""

    def __init__(self, strict: bool) -> None:
        self._strict = strict
        self._shapes: list[_Shape] = []
        self._sightings: dict[_Key, int] = {}

    def parse(self, frame: bytes) -> Message:
        text = frame.decode("latin-1")
        for shape in self._shapes:
            if (message := shape.read(text)) is not None:
                return message
        message = parse(frame, self._strict)
        if message.fault is None and len(self._shapes) < _MOST_SHAPES:
            self._learn(message, text)
        return message

    def _learn(self, message: Message, text: str) -> None:
        layout = dictionary.REQUESTS.get(message.msg_type)
        if layout is None or message.groups or message.begin_string != BEGIN_STRING:
            return
        tags: list[int] = []
        for field in text.split(SOH)[2:-2]:
            tag = int(field.partition("=")[0])
            if tag in layout.groups or tag in dictionary.DATA_TAGS:
                return
            tags.append(tag)
        if len(self._sightings) == _MOST_COUNTED:
            self._sightings.clear()
        key: _Key = (message.msg_type, tuple(tags), message.fields.get(Tag.SecurityType))
        self._sightings[key] = self._sightings.get(key, 0) + 1
        if self._sightings[key] == SIGHTINGS:
            self._shapes.append(_shape(key))


@lru_cache(maxsize=256)
def _shape(key: _Key) -> _Shape:
    return _Shape(key)

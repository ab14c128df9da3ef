"""Splits a scenario file into lines, without comments or a word processor's special characters."""

import re
import unicodedata
from collections.abc import Iterator

from boxsim.model.errors import InputError, blaming
from boxsim.tabular.encodings import text_lines

_LONGEST_LINE = 2_000
_PLAIN = str.maketrans(
    dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u2010\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\ufeff\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\x1a", "")
)
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_BEFORE_COMMENT = re.compile(r'(?:"[^"]*"|[^#])*')


def bare_lines(data: bytes, place: str) -> Iterator[tuple[int, str]]:
    """Give each line that says something, with its number."""
    with blaming(place):
        lines = text_lines(data, "replace")  # In a comment, another code page does no harm.
    for number, line in enumerate(lines, 1):
        with blaming(f"{place}:{number}"):
            text = _bare(line)
        if text:
            yield number, text


def _bare(line: str) -> str:
    if len(line) > _LONGEST_LINE:
        raise InputError(f"a line has at most {_LONGEST_LINE:,} characters")
    plain = unicodedata.normalize("NFKC", _COLOUR_CODE.sub("", line)).translate(_PLAIN)
    text = " ".join(_BEFORE_COMMENT.findall(plain)[0].split()).rstrip(".,; ")
    if "\N{REPLACEMENT CHARACTER}" in text:
        raise InputError("this line is not UTF-8: save the file as UTF-8")
    if hidden := [each for each in text if not each.isprintable()]:
        raise InputError(f"this line has the hidden character {hidden[0]!r}: delete it")
    return text

"""Decodes a text file by its byte-order mark, or else as UTF-8."""

import codecs
import re

from boxsim.model.errors import InputError

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def marked_encoding(data: bytes) -> str | None:
    """Name the wide encoding that a byte-order mark announces."""
    return next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)


def text_lines(data: bytes, errors: str = "strict") -> list[str]:
    """Read a file as UTF-8, or as its byte-order mark says, with any kind of line ending."""
    try:
        text = data.decode(marked_encoding(data) or "utf-8-sig", errors)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(f"line {line} is not UTF-8: save the file as UTF-8") from None
    if "\0" in text:
        raise InputError("this is not UTF-8 text: save the file as UTF-8")
    return re.split("\r\n|\r|\n", text)

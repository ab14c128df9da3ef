"""Writes a message as a line of a log, and finds messages in the lines of anyone's log.

A line of ours is the time, ` : ` and the message with its SOHs. Any other control character is
spelled `\\xNN`, so that a client's text cannot forge a line or drive a terminal.
"""

import re
from collections.abc import Iterator

from boxsim.wire.fix.framing import SOH
from boxsim.wire.fix.timestamps import format_timestamp

_TO_ESCAPE = re.compile(rb"[\x00\x02-\x1f\x7f-\x9f]|\\(?=x)")
_ESCAPE = re.compile(r"\\x([0-9a-f]{2})")
_SEPARATOR = r"\x01|\^A|\||\\x01|\\001|\\u0001|<SOH>"
_START = re.compile(rf"(?:8=FIX[.T0-9]*|(?<!\d)35=\w{{1,4}})({_SEPARATOR})", re.ASCII)


def log_line(message: bytes, now_ns: int) -> bytes:
    escaped = _TO_ESCAPE.sub(lambda match: b"\\x%02x" % match[0][0], message)
    return b"%b : %b\n" % (format_timestamp(now_ns).encode(), escaped)


def messages_in(line: str) -> Iterator[str]:
    """Give each message with SOH after every field. It may lack its frame, and start at 35."""
    at = 0
    while start := _START.search(line, at):
        separator = start[1]
        trailer = re.compile(rf"{re.escape(separator)}10=\d+").search(line, start.start())
        at = trailer.end() if trailer else len(line)
        # A message that was cut short must not swallow the next.
        if (following := line.find(f"{separator}8=FIX", start.start(), at)) >= 0:
            at = following
        fields = line[start.start() : at].removesuffix(separator).replace(separator, SOH)
        yield _ESCAPE.sub(lambda match: chr(int(match[1], 16)), fields) + SOH

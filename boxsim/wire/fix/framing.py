"""Finds FIX messages in a byte stream, and wraps new ones in their length and checksum.

A message is framed by its BodyLength, so a read may split anywhere and a value may contain `10=`.
Whatever is not a sound frame is garbled: it is skipped, as far as the next start of a message.
Text is Latin-1 throughout, which carries any byte through unchanged.
"""

import re

BEGIN_STRING = "FIX.4.2"
SOH = "\x01"
MAX_TEXT_LENGTH = 80

_START = re.compile(rb"8=FIX[.T0-9]{1,8}\x019=(\d{1,9})\x01(?=35=)")
_LONGEST_START = len("8=FIX12345678|9=123456789|35=")
_TRAILER = re.compile(rb"\x0110=(\d{3})\x01")
_TRAILER_BYTES = len("10=000|")


def frame(body: str) -> bytes:
    """Wrap a body that starts at MsgType(35) and ends with its last separator."""
    message = f"8={BEGIN_STRING}\x019={len(body)}\x01{body}".encode("latin-1")
    return b"%b10=%03d\x01" % (message, sum(message) % 256)


def text_field(text: str) -> str:
    """Return Text(58). Whatever the text quotes, it stays one field of BOX's length."""
    text = text[:MAX_TEXT_LENGTH].encode("latin-1", "replace").decode("latin-1")
    return f"58={text.replace(SOH, ' ')}\x01"


class Framer:
    def __init__(self, most_body_bytes: int = 1 << 24) -> None:
        self._most_body_bytes = most_body_bytes
        self._buffer = b""
        self._at = 0
        self.garbled: str | None = None
        """What was wrong with the last bytes skipped. The reader may clear it."""
        self.skipped_logon = False

    def feed(self, data: bytes) -> None:
        self._buffer = self._buffer[self._at :] + data
        self._at = 0

    def next_frame(self) -> bytes | None:
        """Return the next whole message, or None until more bytes are fed."""
        buffer = self._buffer
        while start := _START.search(buffer, self._at):
            self._skip_to(start.start())
            body_end = start.end() + int(start[1])
            if int(start[1]) > self._most_body_bytes:
                self.garbled = f"BodyLength(9) is over the limit of {self._most_body_bytes}"
            elif trailer := _TRAILER.match(buffer, body_end - 1):
                checksum = sum(buffer[start.start() : body_end]) % 256
                if checksum == int(trailer[1]):
                    self._at = trailer.end()
                    return buffer[start.start() : self._at]
                self.garbled = f"CheckSum(10) should be {checksum:03d}"
            elif len(buffer) < body_end + _TRAILER_BYTES and not _START.search(buffer, start.end()):
                return None
            else:
                # A length that overshoots must not hold up the next message, already in sight.
                self.garbled = "BodyLength(9) does not lead to a three-digit CheckSum(10)"
            self._at = start.end()
            self.skipped_logon |= buffer.startswith(b"35=A\x01", self._at)
        self._skip_to(len(buffer) - _LONGEST_START)
        return None

    def _skip_to(self, offset: int) -> None:
        if offset > self._at:
            self._at = offset
            self.garbled = self.garbled or "a message starts 8=FIX.4.2|9=length|35=, with SOH for |"

"""The sum of a message's bytes, on which both FIX's checksum and OPRA's are built."""

import zlib
from typing import Final

_adler32: Final = zlib.adler32
_AT_ONCE: Final = 256
_ASCII_AT_ONCE: Final = 512


def byte_sum(data: bytes, is_ascii: bool = False) -> int:
    """Adler-32's low half is that sum, while it is under 65,521. `sum` takes ten times as long."""
    if len(data) <= (_ASCII_AT_ONCE if is_ascii else _AT_ONCE):
        return _adler32(data, 0) & 0xFFFF
    total = 0
    for at in range(0, len(data), _AT_ONCE):
        total += _adler32(data[at : at + _AT_ONCE], 0) & 0xFFFF
    return total

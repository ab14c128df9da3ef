"""Counts the OPRA quotes taken in, and each kind of bad input."""

from collections import Counter
from enum import StrEnum

from msgspec import Struct, field


class Trouble(StrEnum):
    """docs/opra.md says what becomes of the quotes in each case."""

    UNLISTED_SERIES = "unlisted series"
    UNUSABLE_PRICE = "unusable price"
    UNKNOWN_CODE = "unknown code"
    BAD_CHECKSUM = "bad checksum"
    GARBLED = "garbled bytes"
    DUPLICATE = "duplicate block"
    SUPERSEDED = "superseded retransmission"
    GAP = "sequence gap"
    RESTART = "sequence restart"
    OVERFLOW = "dropped datagram"


class Counters(Struct):
    quotes: int = 0
    """That the engine accepted. An appendage counts as one."""
    troubles: Counter[Trouble] = field(default_factory=Counter)

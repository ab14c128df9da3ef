"""The faults that a tester can inject, and those still pending on a FIX session or a feed line."""

from enum import StrEnum
from typing import Annotated

from msgspec import Meta, Struct
from msgspec.structs import replace


class FaultKind(StrEnum):
    # On a FIX session, at once.
    DISCONNECT = "disconnect"
    LOGOUT = "logout"
    TEST_REQUEST = "test-request"
    SKIP_SEQUENCE = "skip-sequence"
    REPEAT_SEQUENCE = "repeat-sequence"
    # On a FIX session's coming messages.
    LOSE_SENT = "lose-sent"
    LOSE_RECEIVED = "lose-received"
    WITHHOLD_HEARTBEATS = "withhold-heartbeats"
    DELAY = "delay"
    REJECT = "reject"
    SESSION_REJECT = "session-reject"
    # On a UDP line's coming datagrams.
    DROP_DATAGRAMS = "drop-datagrams"
    DUPLICATE_DATAGRAMS = "duplicate-datagrams"
    REORDER_DATAGRAMS = "reorder-datagrams"


LINE_FAULTS = frozenset(
    {FaultKind.DROP_DATAGRAMS, FaultKind.DUPLICATE_DATAGRAMS, FaultKind.REORDER_DATAGRAMS}
)
_UNCOUNTED = frozenset({FaultKind.DISCONNECT, FaultKind.LOGOUT, FaultKind.TEST_REQUEST})
NEED_LOGON = _UNCOUNTED | {FaultKind.REPEAT_SEQUENCE}
_MOST_REPEATS = 10
"""Each waits as a resend does, and a session bounds those."""
_LASTING = frozenset({FaultKind.WITHHOLD_HEARTBEATS, FaultKind.DELAY})
_KINDS_THAT_TAKE = {
    "session": frozenset(FaultKind) - LINE_FAULTS,
    "line": LINE_FAULTS,
    "count": frozenset(FaultKind) - _UNCOUNTED,
    "ms": {FaultKind.DELAY},
    "poss_dup": {FaultKind.REPEAT_SEQUENCE},
    "text": {FaultKind.REJECT, FaultKind.SESSION_REJECT},
}


class Fault(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    kind: FaultKind
    session: str | None = None
    line: str | None = None
    """Absent for every line."""
    count: Annotated[int, Meta(ge=1, le=10_000)] | None = None
    """How many times. If absent, once; but heartbeats and delays last until they are cleared."""
    ms: Annotated[int, Meta(ge=1, le=3_600_000)] | None = None
    poss_dup: bool | None = None
    text: Annotated[str, Meta(min_length=1, max_length=60)] | None = None

    @property
    def reject_text(self) -> str:
        return self.text or "a tester asked for this reject"

    def __post_init__(self) -> None:
        for key, kinds in _KINDS_THAT_TAKE.items():
            if self.kind not in kinds and getattr(self, key) is not None:
                raise ValueError(f"{self.kind} takes no {key!r}")
            if self.kind in kinds and key in ("session", "ms") and getattr(self, key) is None:
                raise ValueError(f"{self.kind} needs {key!r}")
        if self.kind is FaultKind.REPEAT_SEQUENCE and (self.count or 1) > _MOST_REPEATS:
            raise ValueError(f"{self.kind} has a count of at most {_MOST_REPEATS}")


class ArmedFaults(dict[FaultKind, Fault]):
    """One of each kind: a later fault replaces an earlier one."""

    def arm(self, fault: Fault) -> None:
        is_once = fault.count is None and fault.kind not in _LASTING
        self[fault.kind] = replace(fault, count=1) if is_once else fault

    def strike(self, kind: FaultKind) -> Fault | None:
        """Use up one of a fault's count, if it is armed."""
        fault = self.get(kind)
        if fault and fault.count == 1:
            del self[kind]
        elif fault and fault.count:
            self[kind] = replace(fault, count=fault.count - 1)
        return fault

"""Adds the host's FIX traffic and warnings to a failed test's report."""

from collections import Counter
from collections.abc import Sequence

from boxsim.schema.views import FixMessage
from boxsim.testing._fix.message import readable
from boxsim.testing._host import Host
from boxsim.testing._http import ApiError

_MESSAGES_READ = 10_000
_MESSAGES_PER_SESSION = 50
_LINES = 200
_LINE_LENGTH = 1_000
_ARROWS = {"received": "->", "sent": "<-"}


def sections(host: Host) -> list[tuple[str, str]]:
    # The traffic first: once the host has answered, it has logged all that came before.
    found = [("boxsim FIX traffic", _traffic(host))]
    if warnings := host.warnings():
        found.append(("boxsim warnings", _bounded(warnings, len(warnings))))
    return found


def _traffic(host: Host) -> str:
    try:
        messages = host.api.fix_messages(limit=_MESSAGES_READ)
    except ApiError as error:
        return f"the host has stopped answering: {error}"
    lines = [
        f"{each.session} {_ARROWS[each.direction]} {readable(each.text)}"
        for each in _latest_of_each_session(messages)
    ]
    return _bounded(lines, len(messages)) or "none"


def _latest_of_each_session(messages: Sequence[FixMessage]) -> list[FixMessage]:
    """A busy session must not crowd out the one that went wrong."""
    left = Counter(each.session for each in messages)
    kept = []
    for each in messages:
        if left[each.session] <= _MESSAGES_PER_SESSION:
            kept.append(each)
        left[each.session] -= 1
    return kept


def _bounded(lines: Sequence[str], total: int) -> str:
    shown = [
        line if len(line) <= _LINE_LENGTH else f"{line[:_LINE_LENGTH]}..."
        for line in lines[-_LINES:]
    ]
    if total > len(shown):
        shown.insert(0, f"({total - len(shown)} earlier ones are left out)")
    return "\n".join(shown)

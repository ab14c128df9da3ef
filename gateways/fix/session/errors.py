"""The ways in which a FIX session refuses: a Reject, a refused Logon, or a fatal error."""

from boxsim.wire.fix.framing import text_field
from boxsim.wire.fix.parsing import FieldError, Message


class LogonError(Exception):
    """Why a Logon was refused, which the client may be told; and how to mend it, for the log."""

    def __init__(self, problem: str, remedy: str) -> None:
        super().__init__(problem)
        self.problem = problem
        self.remedy = remedy


class SilentLogonError(LogonError):
    """A refusal that gets no Logout."""


class FatalError(Exception):
    """Ends the connection with a Logout, after a Reject if there is a `FieldError` to name."""

    def __init__(
        self, text: str, error: FieldError | None = None, remedy: str = "correct the client's Logon"
    ) -> None:
        super().__init__(text)
        self.text = text
        self.error = error
        self.remedy = remedy


def reject_body(message: Message, error: FieldError) -> str:
    """Write the fields of the session-level Reject(3) that answers a message."""
    body = f"45={message.sequence}\x01"
    if error.tag is not None:
        body += f"371={error.tag}\x01"
    if message.msg_type:
        body += f"372={message.msg_type}\x01"
    if error.reason is not None:
        body += f"373={error.reason}\x01"
    return body + text_field(error.text)

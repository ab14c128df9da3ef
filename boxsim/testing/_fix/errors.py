"""The exceptions of `FixClient`."""

from boxsim.testing._fix.message import FixMessage


class FixError(Exception):
    """The gateway cannot be reached, or the session has ended."""


class FixTimeoutError(FixError, TimeoutError):
    """What was waited for did not come in time."""


class FixRejectedError(FixError):
    """The exchange refused a logon or a request. `message` is its answer."""

    def __init__(self, message: FixMessage) -> None:
        super().__init__(message)
        self.message = message

    def __str__(self) -> str:
        return f"{self.message.get('Text', 'refused')}\n  {self.message}"

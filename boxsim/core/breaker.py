"""Stops the exchange for good, once its state can no longer be trusted or recorded."""

from collections.abc import Callable


class HaltedError(Exception):
    """The exchange has stopped. Whoever stopped it has said why."""


class Breaker:
    """An exception inside `with breaker` trips it. After that, nothing is applied or sent."""

    def __init__(self) -> None:
        self.cause: BaseException | None = None
        self.on_trip: Callable[[], None] = lambda: None

    def check(self) -> None:
        if self.cause is not None:
            raise HaltedError from self.cause

    def trip(self, cause: BaseException) -> HaltedError:
        """Return what to raise."""
        if not self.cause:
            self.cause = cause
            self.on_trip()
        return HaltedError()

    def __enter__(self) -> None:
        self.check()

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if isinstance(error, Exception):
            raise self.trip(error) from error

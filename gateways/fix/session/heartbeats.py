"""When a FIX session owes a Heartbeat, and when its client has been silent for too long."""


class Heartbeats:
    def __init__(self) -> None:
        self.interval_ns = self.sent_ns = self.received_ns = 0
        self.awaits_answer = False
        """A TestRequest has been sent, and nothing has come since."""

    def deadline_ns(self) -> int | None:
        if not self.interval_ns:
            return None
        return min(self.sent_ns + self.interval_ns, self.silence_ends_ns())

    def silence_ends_ns(self) -> int:
        """Allow a fifth more than the interval for transmission, before and after a TestRequest."""
        return self.received_ns + self.interval_ns * 6 // 5 * (1 + self.awaits_answer)

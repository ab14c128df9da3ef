"""A FIX session's rate limit: application messages a second, with a burst of as many."""

from boxsim.model.times import SECOND_NS


class Throttle:
    def __init__(self, per_second: int) -> None:
        """With 0 there is no limit."""
        self.per_second = per_second
        self.is_over = False
        """The latest message was one too many. Such a one uses up nothing."""
        self._paid_until_ns = 0

    def count(self, now_ns: int) -> None:
        if self.per_second:
            paid_until_ns = max(self._paid_until_ns, now_ns) + SECOND_NS // self.per_second
            self.is_over = paid_until_ns > now_ns + SECOND_NS
            if not self.is_over:
                self._paid_until_ns = paid_until_ns

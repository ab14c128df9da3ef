import pytest

from boxsim.wire.hsvf.codec import Splitter, decode, encode, frame
from feeds.hsvf.feed import Feed
from feeds.hsvf.subscription import Subscription
from tests.support.desk import Desk


class Exchange(Desk):
    """A desk with the feed attached. It sends no Z unless its `hsvf` section asks for it."""

    def __init__(self, hsvf=None, **sections):
        super().__init__(sections=sections | {"hsvf": {"engine_time": False} | (hsvf or {})})

    def listeners(self):
        self.feed = Feed(self.config, self.sequencer.clock)
        return [self.feed]

    def subscribe(self, data="Y", after=9_999_999_999, roots=(), **choices):
        classes = [{"root": root} for root in roots]
        request = encode("RS", {"last_received": after, "data": data, "classes": classes} | choices)
        return Reader(Subscription(decode(frame(1, request)[1:-1]), self.feed.history))


class Reader:
    def __init__(self, subscription):
        self._subscription = subscription

    def raw(self):
        data = b""
        while self._subscription.cursor.is_behind():
            data += self._subscription.take()
        return Splitter().feed(data)

    def records(self):
        return [decode(raw) for raw in self.raw()]

    def types(self):
        return " ".join(record.type for record in self.records())

    def bodies(self):
        return [raw[9:].decode() for raw in self.raw()]


@pytest.fixture
def exchange(request):
    return Exchange(**getattr(request, "param", {}))

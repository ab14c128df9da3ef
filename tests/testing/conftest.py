from boxsim.feeds.hsvf.retransmission.session import Session
from tests.feeds.hsvf.conftest import drained
from tests.support.host import LOGIN, framed


def settle(recovery, feed, meanwhile=lambda: None):
    """Answer a line's requests until it has none, and return them without their headers."""
    service, asked = Session(feed.retransmission), []
    service.receive(framed(LOGIN))
    while request := recovery.request():
        asked.append(request[10:-1].decode())
        assert len(asked) < 50, asked
        service.receive(request)
        answer = drained(service)
        meanwhile()
        recovery.receive(answer)
    assert recovery.is_settled()
    return asked

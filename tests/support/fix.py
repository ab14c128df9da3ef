"""FIX clients for tests. simplefix writes what they send, and frames all that they receive.

What they receive must also pass the printed dictionary.
"""

import socket
import time
from datetime import UTC, date, datetime

import simplefix

from boxsim.core.clock import ManualClock
from boxsim.core.sequencer import Sequencer
from boxsim.gateways.fix.gateway import FixGateway
from boxsim.wire.fix.parsing import parse
from tests.support.dictionary import validated
from tests.support.market import config

SERIES_A = "167=OPT|55=XYZ|201=1|202=50|200=203501|205=19"
SERIES_B = "167=OPT|55=XYZ|201=1|202=55|200=203501|205=19"
LOGON = "98=0|108=30"
QUOTE = f"117=q|{SERIES_A}|132=1.00|134=10|133=1.05|135=10"
MASS_QUOTE = (
    "117=m|293=7|294=8|296=2|302=1|311=XYZ|304=2|295=2"
    f"|299=a|{SERIES_A}|132=1.00|134=10|62=20350119-00:00:00|133=1.05|135=20"
    "|299=b|201=1|202=55|200=203501|205=19|132=0.50"
    "|302=2|311=ABC|304=1|295=1|299=c|201=1|202=50|200=203501|205=19|133=2.05"
)


def legs(*specs):
    """Spell a strategy from (strike, signed ratio) pairs, on the January calls."""
    entries = [
        f"654=K{strike}|600=XYZ|608=OCASPS|611=20350119|612={strike}|623={abs(ratio)}"
        f"|624={1 if ratio > 0 else 2}|564=O|9564=C"
        for strike, ratio in specs
    ]
    return f"167=MLEG|555={len(specs)}|" + "|".join(entries)


def related(*specs):
    """Spell the same for a strategy's definition."""
    return f"146={len(specs)}|" + "|".join(
        f"311=XYZ|310=OPT|313=203501|314=19|315=1|316={strike}|319={abs(ratio)}"
        f"|54={1 if ratio > 0 else 2}"
        for strike, ratio in specs
    )


A_PLUS_B = legs((50, 1), (55, 1))


def encode(text, begin="FIX.4.2"):
    message = simplefix.FixMessage()
    message.append_pair(8, begin)
    for pair in filter(None, text.split("|")):
        message.append_pair(*pair.encode("latin-1").split(b"=", 1))
    return message.encode()


def pick(message, *tags):
    return tuple(message.get(tag) for tag in tags)


def picks(messages, *tags):
    return [pick(message, *tags) for message in messages]


class Client:
    def __init__(self, comp_id):
        self.comp_id = comp_id
        self.sequence = 0
        self._parser = simplefix.FixParser()
        self._unchecked = b""

    def message(self, msg_type, body="", header="", sequence=None, begin="FIX.4.2", **overrides):
        if sequence is None:
            sequence = self.sequence = self.sequence + 1
        ids = {"sender": self.comp_id, "target": "BOX", "sent": self.timestamp()} | overrides
        return encode(
            f"35={msg_type}|49={ids['sender']}|56={ids['target']}|34={sequence}|52={ids['sent']}"
            f"|{header}|{body}",
            begin,
        )

    def timestamp(self, offset_s=0):
        moment = datetime.fromtimestamp(self.now_ns() / 1e9 + offset_s, UTC)
        return f"{moment:%Y%m%d-%H:%M:%S.%f}"[:-3]

    def send(self, *args, **options):
        self.write(self.message(*args, **options))

    def order(self, client_id, side, quantity, price, instrument=SERIES_A, account="F", extra=""):
        self.send(*order(client_id, side, quantity, price, instrument, account, extra))

    def auction(self, quantity, price, instrument=A_PLUS_B, extra="", ids=("primary", "agency")):
        """The initiator buys."""
        entries = f"7904=2|11={ids[0]}|47=F|77=O|11={ids[1]}|47=C|77=C"
        self.send("PI", f"{instrument}|54=1|38={quantity}|44={price}|{extra}|{entries}")

    def cancel(self, client_id, original, side=1, instrument=SERIES_A):
        self.send("F", f"41={original}|11={client_id}|{instrument}|54={side}|60={self.timestamp()}")

    def _parse(self, data):
        """simplefix works out the length and the checksum afresh, and must reach our bytes."""
        self._parser.append_buffer(data)
        self._unchecked += data
        messages = []
        while message := self._parser.get_message():
            again = message.encode()
            assert self._unchecked.startswith(again)
            self._unchecked = self._unchecked[len(again) :]
            pairs = [(int(tag), value.decode("latin-1")) for tag, value in message.pairs]
            messages.append(validated(pairs))
        return messages


def order(client_id, side, quantity, price, instrument=SERIES_A, account="F", extra=""):
    by_legs = "555=" in instrument
    body = f"11={client_id}|{instrument}|54={side}|38={quantity}|40=2|44={price}|47={account}"
    return "AB" if by_legs else "D", f"{body}|{'' if by_legs else '77=O'}|{extra}"


class Venue:
    """The gateway and the engine in memory, with real time under the test's control too."""

    def __init__(self, **sections):
        settings = config(**sections)
        self.strict = settings.fix.strict
        self.real_time_ns = 1_900_000_000 * 10**9
        self.sequencer = Sequencer(settings, ManualClock(date(2030, 1, 2)))
        self.gateway = FixGateway(settings, self.sequencer, lambda: self.real_time_ns)
        self.sequencer.add_listener(self.gateway)
        self.sequencer.meet_deadlines()

    def log_on(self, comp_id):
        client = MemoryClient(self, comp_id)
        client.send("A", LOGON)
        assert picks(client.receive(), 35) == [("A",)]
        return client

    def pass_real_time(self, seconds):
        self.real_time_ns += int(seconds * 10**9)
        for session in self.gateway.sessions.values():
            session.on_timer(self.real_time_ns)

    def wait(self, ms=100):
        self.sequencer.advance(ms * 1_000_000)


class MemoryClient(Client):
    def __init__(self, venue, comp_id):
        super().__init__(comp_id)
        self._venue = venue
        self.session = venue.gateway.session_named(comp_id)

    def now_ns(self):
        return self._venue.real_time_ns

    def write(self, frame):
        self.session.receive(parse(frame, self._venue.strict), self.now_ns())
        while self.session.has_work():
            self.session.work(self.now_ns())

    def disconnect(self):
        self.session.disconnect(self.now_ns())

    def receive(self):
        data = b""
        while self.session.outbox.owed:
            data += self.session.take_output(self.now_ns())
        return self._parse(data)


class SocketClient(Client):
    now_ns = staticmethod(time.time_ns)

    def __init__(self, port, comp_id):
        super().__init__(comp_id)
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=20)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.write = self.socket.sendall
        self._inbox = []

    def receive(self, count):
        while len(self._inbox) < count:
            data = self.socket.recv(4_096)
            assert data, f"closed after {self._inbox}"
            self._inbox += self._parse(data)
        messages, self._inbox = self._inbox[:count], self._inbox[count:]
        return messages

    def receive_until_closed(self):
        return self._inbox + self._parse(b"".join(iter(lambda: self.socket.recv(4_096), b"")))

    def close(self):
        self.socket.close()

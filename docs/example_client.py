"""Trades a series on a running boxsim, then runs a COPIP between two firms.

    python example_client.py [FIX_PORT HSVF_PORT]

It needs only simplefix, which is installed with boxsim. It is meant to be read and copied, so it
leaves out what a lasting session needs: heartbeats, and recovery from gaps.
"""

import socket
import sys
import uuid
from collections.abc import Iterator
from itertools import takewhile

import simplefix

HOST = "127.0.0.1"
FIX_PORT, HSVF_PORT = map(int, sys.argv[1:] or (9878, 9880))
BUY, SELL = 1, 2


class Firm:
    def __init__(self, comp_id: str) -> None:
        self.comp_id, self.sequence, self.parser = comp_id, 0, simplefix.FixParser()
        self.socket = socket.create_connection((HOST, FIX_PORT), timeout=5)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.send("A", "98=0|108=30|141=Y")
        self.receive()

    def send(self, msg_type: str, fields: str) -> None:
        self.sequence += 1
        message = simplefix.FixMessage()
        header = f"8=FIX.4.2|35={msg_type}|49={self.comp_id}|56=BOX|34={self.sequence}"
        message.append_strings(header.split("|"))
        message.append_utc_timestamp(52)
        message.append_strings(fields.split("|"))
        self.socket.sendall(message.encode())

    def receive(self) -> dict[int, str]:
        while (message := self.parser.get_message()) is None:
            self.parser.append_buffer(read(self.socket))
        fields = {int(tag): value.decode() for tag, value in message.pairs}
        if fields[35] in ("3", "5", "j") or fields.get(150) == "8":
            sys.exit(f"{self.comp_id} was refused: {fields.get(58)}")
        return fields

    def print_fills(self, orders: int) -> None:
        """Read execution reports until that many orders are done."""
        while orders:
            report = self.receive()
            if report[35] != "8" or report.get(442) == "2":  # Not a report, or only a leg's.
                continue
            if report[150] in ("1", "2"):
                verb = "bought" if int(report[54]) == BUY else "sold"
                print(f"  {self.comp_id} {verb} {report[32]} at {report[31]} ({report[58]})")
            if report[151] == "0":
                orders -= 1


class Feed:
    def __init__(self) -> None:
        self.socket = socket.create_connection((HOST, HSVF_PORT), timeout=5)
        self.buffer = b""

    def subscribe(self, last_received: int) -> "Feed":
        """Ask for keys and auctions (P), strategies included, on all classes."""
        self.socket.sendall(b"\x02000000001RS%010dYNPYN0C7000\x03" % last_received)
        return self

    def records(self) -> Iterator[tuple[str, str]]:
        """Yield each record's type, and what follows its header."""
        while True:
            while b"\x03" not in self.buffer:
                self.buffer += read(self.socket)
            record, self.buffer = self.buffer.split(b"\x03", 1)
            yield record[10:12].decode().strip(), record[12:].decode()


def read(connection: socket.socket) -> bytes:
    return connection.recv(65_536) or sys.exit("boxsim hung up: its log says why")


def new_id() -> str:
    return uuid.uuid4().hex


def quiet_call() -> str:
    """Find a call in the first class's last expiry, which the bots leave alone, by OSI symbol."""
    listing = takewhile(lambda record: record[0] != "QS", Feed().subscribe(0).records())
    symbols = [keys[66:96].strip() for record_type, keys in listing if record_type == "J"]
    calls = [osi for osi in symbols if osi[:-15] == symbols[0][:-15] and osi[-9] == "C"]
    return max(calls, key=lambda osi: osi[-15:-9])


def main() -> None:
    osi = quiet_call()
    root, expiry, strike = osi[:-15], f"20{osi[-15:-9]}", int(osi[-8:]) / 1_000
    call = f"167=OPT|55={root}|201=1|202={strike}|200={expiry[:6]}|205={expiry[6:]}"
    straddle = "167=MLEG|555=2|" + "|".join(
        f"654={cfi}|600={root}|608={cfi}|611={expiry}|612={strike}|623=1|624={BUY}"
        for cfi in ("OC", "OP")
    )
    feed = Feed().subscribe(9_999_999_999)
    firm1, firm2 = Firm("FIRM1"), Firm("FIRM2")

    print(f"A trade in {osi}:")
    firm1.send("D", f"11={new_id()}|{call}|54={SELL}|38=10|40=2|44=1.05|47=F|77=O|58=resting")
    firm1.receive()
    firm2.send("D", f"11={new_id()}|{call}|54={BUY}|38=10|40=1|47=C|77=O|58=market order")
    firm1.print_fills(orders=1)
    firm2.print_fills(orders=1)

    print("A COPIP, in which FIRM1's customer sells 30 straddles:")
    orders = f"7904=2|11={new_id()}|47=F|58=primary|11={new_id()}|47=C|58=agency"
    firm1.send("PI", f"{straddle}|54={BUY}|38=30|44=2.01|{orders}")
    # The bots run auctions too, so wait for the one on this strategy.
    symbol = firm1.receive()[55]
    auction = next(
        body[31:37]
        for record_type, body in feed.records()
        if record_type == "MS" and body[1:31].strip() == symbol
    )
    print(f"  the feed announces auction {auction}, and FIRM2 bids 2.04 for 20")
    bid = f"54={BUY}|38=20|40=2|44=2.04|47=F|77=O|58=improvement"
    firm2.send("D", f"11={new_id()}|167=MLEG|55={symbol}|7900={auction}|{bid}")
    firm2.print_fills(orders=1)
    firm1.print_fills(orders=2)
    for firm in (firm1, firm2):
        firm.send("5", "58=done")


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(f"{error}: is boxsim running (make run), and on the real clock?")

"""When auctions end, at half of peak load with 100 running, or beside a long resend.

The kernel stamps each datagram of an auctions line as it is sent, so a slow reader does not count.
"""

import select
import socket
import struct
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, suppress

from boxsim.gateways.fix.reports.writer import series_fields
from boxsim.wire.hsvf.codec import Splitter
from tests.bench.common import Bench, call, listing, metric, percentile
from tests.support.fix import LOGON, SocketClient
from tests.support.host import framed

RUNNING, SECONDS, AUCTION_NS = 100, 5, 100_000_000
HISTORY = 300_000
_SO_TIMESTAMPNS = 35


def paced_load(port, rate):
    with Bench() as bench:
        return bench.load(port).measure(0, round(rate * SECONDS), rate).orders_per_s


def catch_up(ports):
    """Read all of a long day again, by FIX and the feed at once, and return the bytes."""
    with Bench() as bench:
        client = bench.enter_context(closing(SocketClient(ports["fix"], "FIRM1")))
        fix, feed = (
            client.socket,
            bench.enter_context(socket.create_connection(("127.0.0.1", ports["hsvf"]))),
        )
        client.sequence = HISTORY + 1
        fix.sendall(client.message("A", LOGON) + client.message("2", "7=1|16=0"))
        feed.sendall(framed("RS0000000000YNYYN0C7000"))
        read, until_s = 0, time.monotonic() + SECONDS
        while time.monotonic() < until_s:
            read += sum(len(its.recv(1 << 20)) for its in select.select([fix, feed], [], [], 1)[0])
        return read


def auctions():
    with Bench() as bench:
        host, line = _host_and_line(bench)
        peak = bench.load(host.ports["fix"], "MM1").measure(0, 50_000).orders_per_s
        orders_before = metric(host, "orders_total")
        pool = bench.enter_context(ProcessPoolExecutor(1))
        loading = pool.submit(paced_load, host.ports["fix"], peak / 2)
        while metric(host, "orders_total") == orders_before and not loading.done():
            time.sleep(0.05)
        late_ms = _keep_running(bench.load(host.ports["fix"], "FIRM2"), line, loading, RUNNING)
        yield _summary(late_ms, f"{loading.result():,} orders a second (peak {peak:,})")


def resends():
    with Bench() as bench:
        host, line = _host_and_line(bench)
        load = bench.load(host.ports["fix"])
        load.measure(0, HISTORY)
        load.close()
        initiator = bench.load(host.ports["fix"], "FIRM2")
        reading = bench.enter_context(ProcessPoolExecutor(1)).submit(catch_up, host.ports)
        late_ms = _keep_running(initiator, line, reading, 10)
        yield _summary(late_ms, f"a resend and a replay of {reading.result() / 1e6:.0f} MB")


def _host_and_line(bench):
    line = bench.enter_context(socket.socket(type=socket.SOCK_DGRAM))
    line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
    line.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
    line.bind(("127.0.0.1", 0))
    address = f"127.0.0.1:{line.getsockname()[1]}"
    lines = f'hsvf_lines = [{{ name = "1", content = "auctions", address = "{address}" }}]'
    return bench.host(listing(RUNNING + 1) + lines), line


def _summary(late_ms, beside):
    return (
        f"{len(late_ms):,} auctions beside {beside}, ms late: least {min(late_ms):.2f}, "
        f"median {percentile(late_ms, 0.5):.2f}, 99% {percentile(late_ms, 0.99):.2f}, "
        f"most {max(late_ms):.2f}"
    )


def _keep_running(initiator, line, loading, running):
    """Start the first ones a millisecond apart, and then another as each ends."""

    def start(strike):
        series, name = series_fields(call(strike)).replace("\x01", "|"), time.time_ns()
        entries = f"7904=2|11=p{name}|47=F|11=a{name}|47=C"
        initiator.send(initiator.message("PI", f"{series}54=1|38=10|44=1.00|{entries}"))

    for strike in range(51, 51 + running):
        start(strike)
        time.sleep(0.001)
    started_ns, late_ms, splitter = {}, [], Splitter()
    while not loading.done():
        select.select([line], [], [], 1)
        with suppress(BlockingIOError):
            data, [(_, _, stamp)], _, _ = line.recvmsg(2_048, 64, socket.MSG_DONTWAIT)
            seconds, nanoseconds = struct.unpack("qq", stamp)
            for raw in splitter.feed(data):
                if raw[9:11] == b"M ":
                    started_ns[raw[20:27]] = seconds * 10**9 + nanoseconds
                elif raw[9:11] == b"T ":
                    lasted_ns = seconds * 10**9 + nanoseconds - started_ns.pop(raw[20:27])
                    late_ms.append((lasted_ns - AUCTION_NS) / 1e6)
                    start(int(raw[20:27]) // 100)
    return late_ms

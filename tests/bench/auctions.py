"""When auctions end, at half of peak load with 100 running.

The kernel stamps each datagram of an auctions line as it is sent, so a slow reader does not count.
"""

import select
import socket
import struct
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress

from boxsim.wire.hsvf.codec import Splitter
from gateways.fix.report_writer import series_fields
from tests.bench.common import Bench, call, listing, metric, percentile

RUNNING, SECONDS, AUCTION_NS = 100, 5, 100_000_000
_SO_TIMESTAMPNS = 35


def paced_load(port, rate):
    with Bench() as bench:
        return bench.load(port).measure(0, round(rate * SECONDS), rate).orders_per_s


def auctions():
    with Bench() as bench, socket.socket(type=socket.SOCK_DGRAM) as line:
        line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
        line.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
        line.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{line.getsockname()[1]}"
        lines = f'hsvf_lines = [{{ name = "1", content = "auctions", address = "{address}" }}]'
        host = bench.host(listing(RUNNING + 1) + lines)
        peak = bench.load(host.ports["fix"], "MM1").measure(0, 50_000).orders_per_s
        orders_before = metric(host, "orders_total")
        loading = bench.enter_context(ProcessPoolExecutor(1)).submit(
            paced_load, host.ports["fix"], peak / 2
        )
        while metric(host, "orders_total") == orders_before and not loading.done():
            time.sleep(0.05)
        late_ms = _keep_running(bench.load(host.ports["fix"], "FIRM2"), line, loading)
        yield (
            f"Auction ends, {len(late_ms):,} of them beside {loading.result():,} orders a second "
            f"(peak {peak:,}), ms late: least {min(late_ms):.2f}, "
            f"median {percentile(late_ms, 0.5):.2f}, "
            f"99% {percentile(late_ms, 0.99):.2f}, most {max(late_ms):.2f}"
        )


def _keep_running(initiator, line, loading):
    """Start the first hundred a millisecond apart, and then another as each ends."""

    def start(strike):
        series, name = series_fields(call(strike)).replace("\x01", "|"), time.time_ns()
        entries = f"7904=2|11=p{name}|47=F|11=a{name}|47=C"
        initiator.send(initiator.message("PI", f"{series}54=1|38=10|44=1.00|{entries}"))

    for strike in range(51, 51 + RUNNING):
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

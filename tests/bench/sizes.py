"""Real hosts with much to hold: series, orders, and a journal."""

import socket
import sys
import time
from datetime import date
from itertools import islice
from statistics import median

from boxsim.feeds.opra.generator import GeneratedMarket, GeneratorSettings
from boxsim.feeds.opra.injector.consolidator import Consolidator
from boxsim.model.instruments import Series
from boxsim.model.prices import TickTable
from boxsim.wire.opra import codec
from tests.bench.common import Bench, call, listing, megabytes, metric

MILLION, PIECE = 1_000_000, 100_000


def series():
    runs = []
    for _ in range(5):
        with Bench() as bench:
            host = bench.host(listing(1_000, 50))
            runs.append((host.ready_s, megabytes(host, "VmHWM")))
    seconds, size = map(median, zip(*runs, strict=True))
    yield f"100,000 series: ready in {seconds:.2f} s, at most {size:.0f} MB"


def opra():
    """A generated market of four exchanges on 200 series, with its appendages, over TCP."""
    market, consolidator = (
        GeneratedMarket(date(2034, 12, 1), GeneratorSettings(1, 1_000, "CIMX")),
        Consolidator(),
    )
    market.add([Series.parse(call(strike)) for strike in range(50, 250)], TickTable.ALL_PENNY)
    count = 200_000
    quotes = (consolidator.message(each.quote) for each in islice(market.quotes(), count))
    blocks, sequence = [], 1
    for group in codec.blockfuls(map(codec.encode_message, quotes)):
        blocks.append(codec.frame(sequence, sequence, group))
        sequence += len(group)
    rates = []
    for _ in range(5):
        with Bench() as bench:
            sender = bench.host(listing(200)).connect("opra")
            start_s = time.perf_counter()
            sender.sendall(b"".join(blocks))
            sender.shutdown(socket.SHUT_WR)
            assert sender.recv(1_000) == b"", "not every quote took effect"
            rates.append(count / (time.perf_counter() - start_s))
    yield f"OPRA quotes a second: {median(rates):,.0f} ({min(rates):,.0f} to {max(rates):,.0f})"


def restart():
    yield _restart(lambda load: load.any_order())
    yield _restart(lambda load: load.order("1", 1, 100))


def _restart(order):
    with Bench() as bench:
        host = bench.host(listing(1))
        load = bench.load(host.ports["fix"])
        for _ in range(0, MILLION, PIECE):
            load.burst([order(load) for _ in range(PIECE)])
        size = (bench.folder / "data" / "000001.journal").stat().st_size
        seconds = []
        for _ in range(3):
            host.process.kill()
            host.process.wait()
            seconds.append((host := bench.host(listing(1))).ready_s)
        resting = metric(host, "open_orders")
    return (
        f"Restart after a million orders and kill -9, with {resting:,.0f} resting and "
        f"{size / 1e9:.1f} GB of journal: {', '.join(f'{each:.1f}' for each in seconds)} s"
    )


def memory():
    """Each pair of orders trades, so the book is steady."""
    with Bench() as bench:
        host = bench.host(listing(1))
        load, sizes = bench.load(host.ports["fix"]), []
        for done in range(0, 5 * MILLION, PIECE):
            load.burst([load.order("12"[number % 2], 1, 100) for number in range(PIECE)])
            if (done + PIECE) % MILLION == 0:
                sizes.append(megabytes(host))
    yield f"MB after each of 5 million orders: {', '.join(f'{each:.0f}' for each in sizes)}"
    bare, names = [], {}
    for number in range(5 * MILLION):
        names[f"L{10**10}-{number}"] = number
        if (number + 1) % MILLION == 0:  # Python gives out memory in sixteens: 80 and 32 bytes.
            bare.append((sys.getsizeof(names) + len(names) * (80 + 32)) / 1e6)
    rest = (f"{whole - its:.0f}" for whole, its in zip(sizes, bare, strict=True))
    yield f"The same, less a bare dict of as many ClOrdIDs: {', '.join(rest)}"

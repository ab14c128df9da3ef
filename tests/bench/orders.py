"""Orders a second and round trips, beside a QuickFIX C++ acceptor."""

import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from statistics import median

from boxsim.model.decoding import InputError
from tests.bench.common import Bench, listing

ROUNDS, PINGS, ORDERS = 7, 1_000, 50_000
BASELINE = Path(sys.prefix, "quickfix_baseline")


def boxsim_figures():
    with Bench() as bench:
        return bench.load(bench.host(listing(1)).ports["fix"]).measure(PINGS, ORDERS)


def baseline_figures():
    with Bench() as bench:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        process = bench.enter_context(subprocess.Popen([BASELINE, str(port), bench.folder]))
        bench.callback(process.kill)
        for _ in range(100):
            time.sleep(0.05)
            with suppress(InputError):
                load = bench.load(port)
                break
        return load.measure(PINGS, ORDERS)


def orders():
    """Each round runs one and then the other, so that both meet much the same machine."""
    rounds = [(boxsim_figures(), baseline_figures()) for _ in range(ROUNDS)]
    # The fills of the very last order may come after its acknowledgement has stopped the clock.
    assert all(abs(one.fills - other.fills) < 20 for one, other in rounds), rounds
    for name, unit in (
        ("orders_per_s", "Orders a second"),
        ("rtt_p50_us", "Median round trip, us"),
    ):
        ours, theirs = (
            [getattr(each, name) for each in side] for side in zip(*rounds, strict=True)
        )
        ratios = [one / other for one, other in zip(ours, theirs, strict=True)]
        yield (
            f"{unit}: boxsim {median(ours):,} ({min(ours):,} to {max(ours):,}), "
            f"baseline {median(theirs):,} ({min(theirs):,} to {max(theirs):,}), "
            f"ratio {median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        )

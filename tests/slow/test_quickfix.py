"""QuickFIX itself as the client, against a host on the real clock."""

from collections import defaultdict
from pathlib import Path

import pytest

from boxsim.wire.hsvf.codec import decode
from tests.support.fix import pick, picks
from tests.support.host import Host, run

pytestmark = pytest.mark.slow


def test_quickfix_trades_a_series_and_a_copip(tmp_path, lacking):
    probe = "echo '#include <quickfix/Values.h>' | g++ -std=c++14 -E -x c++ -"
    if run("sh", "-c", probe).returncode:
        lacking("needs g++ and libquickfix-dev")
    source, client = Path(__file__).with_name("quickfix_story.cpp"), tmp_path / "story"
    flags = ("-std=c++14", "-w", "-lquickfix", "-lpthread")
    built = run("g++", source, "-o", client, *flags, timeout=300)
    assert built.returncode == 0, built.stderr
    with Host(tmp_path) as host:
        result = run(client, host.ports["fix"], host.ports["hsvf"])
        assert "[warning" not in host.log()
    assert result.returncode == 0, result.stdout + result.stderr

    seen = defaultdict(list)
    for source, text in (line.split(" ", 1) for line in result.stdout.splitlines()):
        if source == "feed":
            seen[source].append(decode(text.encode()).fields)
        else:
            pairs = (pair.split("=", 1) for pair in text.split("\x01")[:-1])
            seen[source].append({int(tag): value for tag, value in pairs})

    def fills(firm):
        return picks((each for each in seen[firm] if 828 in each and 37 in each), 11, 32, 31)

    # Rule 7245(g)(1), as in the filing's Example 2(a): half each, against one competitor.
    assert fills("FIRM1") == [
        ("incoming", "10", "1.05"),
        ("agency", "15", "2.04"),
        ("primary", "15", "2.04"),
        ("agency", "15", "2.04"),
    ]
    assert fills("FIRM2") == [("resting", "10", "1.05"), ("improver", "15", "2.04")]
    assert pick(seen["FIRM2"][-1], 150, 14) == ("4", "15")
    printed = [
        (trade["volume"], str(trade["price"])) for trade in seen["feed"] if trade["marker"] != "I"
    ]
    assert printed == [(10, "1.05"), (15, "2.04"), (15, "2.04")]
    # QuickFIX had nothing to reject or ask for again: each firm sent a Logon and a Logout.
    assert sorted(message[35] for message in seen["sent"]) == ["5", "5", "A", "A"]

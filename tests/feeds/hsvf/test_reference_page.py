"""docs/hsvf.md, held to the feed. Its examples are put together from its layouts."""

import re

import pytest

from boxsim.feeds.hsvf.retransmission.session import Session
from boxsim.wire.hsvf.fields import Repeat
from boxsim.wire.hsvf.layouts import LAYOUTS
from tests.feeds.hsvf.conftest import Exchange, Requester
from tests.feeds.hsvf.test_retransmission import lines
from tests.support.docs import blocks
from tests.support.host import REPOSITORY, Host
from tests.support.market import A
from tests.wire.hsvf.test_codec import LENGTHS, REAL

PAGE = "docs/hsvf.md"


def spelt(fields):
    for each in fields:
        if isinstance(each, Repeat):
            yield from (*spelt([each.counter]), "{", *spelt(each.fields), "}")
        else:
            yield f"{each.name or each.default[:1] or '_'}:{each.width}"


def test_the_table_has_every_layout():
    rows = re.findall(
        r"^\| ([A-Z, ]+) \| ([\d+]+)n? \|(.*)\|$", (REPOSITORY / PAGE).read_text(), re.M
    )
    assert {
        name: (tuple(map(int, length.split("+"))) if "+" in length else int(length), fields.split())
        for names, length, fields in rows
        for name in names.split(", ")
    } == {name: (LENGTHS[name], list(spelt(each.fields))) for name, each in LAYOUTS.items()}


@pytest.fixture
def exchange():
    exchange = Exchange(hsvf={"engine_time": True}, hsvf_lines=lines(_11="top"))
    exchange.sell("offer", 10, A, "1.05", firm="FIRM2", account="C")
    exchange.buy("in", 4, A, "1.05")
    exchange.wait(1_000)
    exchange.request_quote(A, 250)
    exchange.auction(30, A, "1.01")
    exchange.wait()
    return exchange


def test_the_example_records(exchange):
    sent = [raw.decode().rstrip() for raw in exchange.subscribe("N", after=28).raw()]
    assert sent == blocks(PAGE, "hsvf")[0].splitlines()
    assert REAL.decode() in (REPOSITORY / PAGE).read_text()


def test_the_example_session(exchange):
    shown, held = blocks(PAGE, "hsvf")[1].splitlines(), []
    requester = Requester(Session(exchange.feed.retransmission))
    for request in (line for line in shown if line.startswith(">")):
        held += [request, *(f"< {raw.decode().rstrip()}" for raw in requester.ask(request[11:]))]
    assert held == shown


def test_the_example_subscriber(tmp_path):
    with Host(tmp_path, "--clock", "manual") as host:
        client = host.log_on("FIRM2")
        client.order("offer", 2, 10, "1.05", account="C")
        client.order("in", 1, 4, "1.05")
        names = {}
        exec(blocks(PAGE, "python")[0].replace("9880", str(host.ports["hsvf"])), names)
    assert names["book"].symbol == A

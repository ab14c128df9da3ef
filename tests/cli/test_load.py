import json

from tests.support.host import BOXSIM, run
from tests.support.market import NICKEL


def load(api, *options):
    return run(*BOXSIM, "load", "--port", api.host.ports["fix"], "--pings", 5, *options)


def test_it_sends_every_order_and_counts_the_fills(api):
    figures = json.loads(load(api, "--orders", 300, "--rate", 100_000, "--json").stdout)
    assert (len(api("GET orders")), figures["series"]) == (305, "XYZ350119P00060000")
    assert 0 <= 2 * len(api("GET trades")) - figures["fills"] < 20 < figures["fills"]


def test_a_refusal_is_one_line(api):
    result = load(api, "--series", NICKEL)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert "the host refused: invalid-price" in result.stderr

"""Each line does what it says, and each expectation can fail."""

import re
from pathlib import Path

import pytest

from boxsim.bots.startup import with_bot_participants
from boxsim.config.sections import BOT_NAMES, Bots, Config
from boxsim.model.errors import InputError
from tests.scenarios.conftest import SERIES, read

TOUR = Path(__file__).with_name("tour.scenario").read_text()
WITH_A_WRONG_ONE = re.compile(r"^  (.*?) +# not: (.*)", re.MULTILINE)
TWO_TRADES = f"{SERIES}MM1 offers 1 A at 1.00\nMM2 offers 2 A at 1.00\nFIRM1 bids 3 A at 1.00\n"
FIRST, SECOND = "FIRM1 buys 1 from MM1 at 1.00", "FIRM1 buys 2 from MM2 at 1.00"
NOTHING = "(nothing)"


def test_the_tour_passes(failures):
    assert failures(TOUR) == []


def test_each_wrong_expectation_fails_beside_the_right_one(failures):
    pairs = [(wrong, right) for right, wrong in WITH_A_WRONG_ONE.findall(TOUR)]
    assert len(pairs) == TOUR.count("# not:")
    assert failures(WITH_A_WRONG_ONE.sub(r"\2", TOUR)) == pairs


@pytest.mark.parametrize(
    ("expected", "wrong"),
    [
        ([FIRST], [(NOTHING, SECOND)]),
        ([SECOND, FIRST], [(SECOND, FIRST), (FIRST, SECOND)]),
        ([FIRST, SECOND, SECOND], [(SECOND, NOTHING)]),
        (["A bids: none"], [(NOTHING, FIRST), (NOTHING, SECOND)]),
        (["other trades are ignored", "no trades"], [("no trades", "2 trades")]),
        (["other trades are ignored", FIRST, FIRST], [(FIRST, NOTHING)]),
        ([FIRST, SECOND, "trade 3 is busted"], [("trade 3 is busted", "there is no trade 3")]),
    ],
    ids=["extra", "out-of-order", "missing", "unmentioned", "none", "ignored", "unknown"],
)
def test_trades_are_exact_and_in_order(failures, expected, wrong):
    assert failures("\n".join([TWO_TRADES, "expect", *expected])) == wrong


def test_what_follows_the_last_expectation_is_checked_too(failures):
    text = f"{SERIES}MM1 offers 1 A at 1.00\nexpect\nno trades\nwhen\nFIRM1 bids 1 A at 1.00"
    assert failures(text) == [(NOTHING, FIRST)]


def test_an_order_with_one_fate_mentioned_must_have_all(failures):
    text = f"{SERIES}away market C quotes A, offer 1 at 1.00\nFIRM1 bids 1 A at 1.00\n1 s pass\n"
    exposed = "FIRM1 is exposed: 1 at 1.00"
    assert failures(f"{text}expect\n{exposed}") == [
        (NOTHING, "FIRM1 has 1 cancelled: nbbo-protection")
    ]


@pytest.mark.parametrize("expected", ["no trades", "refused: class-closed"])
def test_a_refusal_must_be_expected_by_its_reason(failures, expected):
    [(shown, actual)] = failures(f"{SERIES}FIRM1 bids 1 A+4B at 1.00\nexpect\n{expected}")
    assert shown == expected.replace("no trades", NOTHING)
    assert actual.startswith("refused: invalid-strategy (line 4: leg ratios must be")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("FIRM1 is cancelled", "no order goes by FIRM1"),
        ("MM1 bids 1 A+B at 1.00, in the auction", "there has been no auction on A+B"),
        ("fault on MM1: disconnect", "MM1 is not logged on"),
        ("fault on every line: drop-datagrams", "there is no UDP line: add one to [[hsvf_lines]]"),
        ("wait for MM1 to log on, within 0 s", "it did not happen within 0 s"),
        ("wait for an order from MM2, within 0 s", "it did not happen within 0 s"),
        ("wait for MM1 to send 35=A, within 0 s", "it did not happen within 0 s"),
    ],
)
def test_a_line_that_cannot_be_carried_out_ends_the_scenario(failures, line, cause):
    text = f"{SERIES}MM2 bids 1 A at 1.00\n{line}\nexpect\nA bids: none"
    assert failures(text) == [(line, cause)]


def test_the_config_is_whole_but_leaves_the_hosts_addresses_alone():
    config = read("given\nschedule.close = 16:15\nexpect\nno trades").config
    assert (config["schedule"]["close"], config["rules"]["auction_ms"]) == ("16:15:00", 100)
    assert config.keys().isdisjoint({"network", "control", "hsvf_lines"})


def test_a_bot_that_is_on_goes_by_its_comp_id(failures):
    lift = f"{SERIES}bots.market_maker = true\nFIRM1 buys 5 A at market\nexpect\n"
    [(_, actual)] = failures(f"{lift}FIRM1 buys 5 from BOT-MM at 0.01")
    assert actual.startswith("FIRM1 buys 5 from BOT-MM at ")
    assert failures(lift + actual) == []
    with pytest.raises(InputError, match="'BOT-TAKER' is no order"):
        read(f"{lift}BOT-TAKER has 0 filled and 0 open")


def test_every_bot_can_be_named():
    config = Config(bots=Bots(**dict.fromkeys(BOT_NAMES, True)))
    switches = "".join(f"bots.{name} = true\n" for name in BOT_NAMES)
    bots = with_bot_participants(config).participants[len(config.participants) :]
    lines = "".join(f"{each.comp_id} has 0 filled and 0 open\n" for each in bots)
    assert len(read(f"{SERIES}{switches}expect\n{lines}").rounds[0].expectations) == 4

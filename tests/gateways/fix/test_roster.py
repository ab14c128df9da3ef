"""Drop copies, and CompIDs that the config does not name."""

import pytest

from boxsim.gateways.fix.roster import MAX_ADMITTED
from boxsim.gateways.fix.session.errors import LogonError
from tests.support.fix import A_PLUS_B, LOGON, SERIES_A, Venue, picks

HEADER = (9, 10, 34, 52, 56, 109)


@pytest.fixture
def venue():
    return Venue(
        fix={"admit_unknown": True},
        drop_copies=[
            {"comp_id": "COPY", "firm": "0001"},
            {"comp_id": "FILLS", "firm": "0001", "fills_only": True},
        ],
    )


def bodies(messages):
    return [message | dict.fromkeys(HEADER) for message in messages]


def test_a_drop_copy_gets_every_report_of_its_firm_and_no_other(venue, client, other):
    copy, fills, sibling = map(venue.log_on, ("COPY", "FILLS", "FIRM1B"))
    client.order("spread", 1, 1, "2.00", A_PLUS_B)
    other.order("theirs", 2, 1, "2.00", A_PLUS_B)
    client.order("refused", 1, 0, "1.00")
    sibling.order("resting", 1, 1, "1.00")
    originals = client.receive() + sibling.receive()
    sibling.send("AF")
    sibling.cancel("x", "no such order")
    copies = copy.receive()
    assert bodies(copies) == bodies(originals)
    assert picks(copies, 109, 150) == [
        *[("FIRM1", exec_type) for exec_type in "02228"],
        ("FIRM1B", "0"),
    ]
    assert bodies(fills.receive()) == bodies(originals[1:4])


def test_a_drop_copy_recovers_what_it_missed(venue, client):
    copy = venue.log_on("COPY")
    copy.disconnect()
    client.order("while away", 1, 1, "1.00")
    copy.send("A", LOGON)
    copy.send("2", "7=2|16=2")
    assert picks(copy.receive(), 35, 34, 11) == [("A", "3", None), ("8", "2", "while away")]


def test_a_drop_copy_cannot_trade(venue, client):
    copy = venue.log_on("COPY")
    client.order("a", 1, 1, "1.00")
    copy.receive()
    copy.order("x", 2, 1, "1.00")
    copy.cancel("y", "a")
    assert picks(copy.receive(), 35, 372, 380) == [("j", "D", "3"), ("j", "F", "3")]
    assert picks(client.receive(), 150) == [("0",)]


def test_each_admitted_comp_id_trades_as_a_firm_of_its_own(venue):
    firms = []
    for client in map(venue.log_on, ("NEW1", "NEW2")):
        client.send("PI", f"{SERIES_A}|54=1|38=1|44=1.00|9383=X|7904=2|11=p|47=C|11=q|47=C")
        firms += client.receive()[-1][382]
        client.order("maker", 1, 1, "1.00", account="M")
        assert "not configured as a market maker" in client.receive()[0][58]
    assert firms == [{375: "7001"}, {375: "7002"}]


def test_admission_is_off_by_default():
    with pytest.raises(LogonError) as refusal:
        Venue().log_on("firm1")
    assert "fix.admit_unknown" in refusal.value.remedy
    assert "did you mean 'FIRM1'" in refusal.value.remedy


def test_admission_has_limits(venue):
    with pytest.raises(LogonError, match="1 to 32 ASCII"):
        venue.log_on("two words")
    for number in range(MAX_ADMITTED):
        venue.gateway.session_named(f"N{number}")
    with pytest.raises(LogonError, match="unknown SenderCompID"):
        venue.log_on("ONE_MORE")
    venue.log_on("N0")

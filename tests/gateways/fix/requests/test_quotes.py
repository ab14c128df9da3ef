"""Quote, Mass Quote and Quote Cancel, in FIX 4.2's own layouts."""

import pytest

from boxsim.model.commands import SetPhase
from boxsim.model.terms import Phase
from tests.support.fix import MASS_QUOTE, QUOTE, SERIES_A, SERIES_B, pick, picks

SERIES_ABC = SERIES_A.replace("XYZ", "ABC")


@pytest.fixture
def maker(venue):
    return venue.log_on("MM1")


def standing(venue, maker):
    """Close the market, to learn from the expiries what was quoted."""
    maker.receive()
    venue.sequencer.require(SetPhase(Phase.CLOSED))
    return picks(maker.receive(), 55, 202, 54, 38, 44)


def test_the_acknowledgement_comes_first_and_fills_carry_the_latest_id(maker, client):
    client.order("offer", 2, 4, "1.00")
    maker.send("S", QUOTE)
    acknowledgement, fill = maker.receive()
    assert pick(acknowledgement, 35, 117, 297) == ("b", "q", "0")
    assert pick(fill, 11, 150, 54, 32, 151, 47, 202) == ("q", "1", "1", "4", "6", "M", "50")
    maker.send("S", f"117=again|{SERIES_A}|132=1.00|134=5|133=1.06|135=10")
    client.order("seller", 2, 5, "1.00")
    assert picks(maker.receive(), 35, 11, 150, 14) == [
        ("b", None, None, None),
        ("8", "again", "2", "9"),
    ]


@pytest.mark.parametrize("bid", ["", "132=0|134=0", "132=1.00|134=0", "132=0"])
def test_a_side_is_withdrawn(venue, maker, bid):
    maker.send("S", QUOTE)
    maker.send("S", f"117=q|{SERIES_A}|{bid}|133=1.07|135=1")
    assert standing(venue, maker) == [("XYZ", "50", "2", "1", "1.07")]


def test_a_mass_quote(venue, maker):
    maker.send("i", MASS_QUOTE)
    assert picks(maker.receive(), 35, 117, 297) == [("b", "m", "0")]
    assert standing(venue, maker) == [
        ("XYZ", "50", "1", "10", "1.00"),
        ("XYZ", "50", "2", "20", "1.05"),
        ("XYZ", "55", "1", "7", "0.50"),
        ("ABC", "50", "2", "8", "2.05"),
    ]


@pytest.mark.parametrize(
    ("old", "new", "code", "cause"),
    [
        ("132=0.50", "132=0.505", "8", "invalid-price: entry b: BidPx(132): 0.505 is off the tick"),
        ("133=2.05", "133=2.04", "8", "entry c: 2.04 is off the 0.05 tick"),
        ("133=1.05", "133=1.00", "7", "crossed-quote: entry a: the bid must be below the offer"),
        ("202=55", "202=56", "1", "entry b: unknown series"),
        ("202=55", "202=50", None, "entry b: the series is quoted twice"),
        ("134=10", "134=-1", "3", "entry a: the quantity must be"),
        ("293=7|", "", None, "entry b: BidPx(132) needs BidSize(134)"),
        ("132=1.00|", "", None, "entry a: BidSize(134) needs BidPx(132)"),
        ("167=OPT", "167=MLEG", None, "SecurityType(167) should be OPT"),
    ],
)
def test_a_refused_mass_quote_changes_nothing(venue, maker, old, new, code, cause):
    maker.send("S", f"117=old|{SERIES_A}|132=0.90|134=1")
    maker.send("i", MASS_QUOTE.replace(old, new, 1))
    refusal = maker.receive()[1]
    assert pick(refusal, 35, 117, 297, 300) == ("b", "m", "5", code)
    assert cause in refusal[58]
    assert standing(venue, maker) == [("XYZ", "50", "1", "1", "0.90")]


@pytest.mark.parametrize(
    ("old", "new", "tag"),
    [
        ("295=2", "295=3", "295"),
        ("296=2", "296=1", "296"),
        ("299=b|", "", "201"),
        ("311=ABC|", "", "311"),
    ],
)
def test_a_malformed_mass_quote(maker, old, new, tag):
    maker.send("i", MASS_QUOTE.replace(old, new, 1))
    assert picks(maker.receive(), 35, 371) == [("3", tag)]


def test_who_and_when(venue, maker, client):
    client.send("S", QUOTE)
    venue.sequencer.require(SetPhase(Phase.HALTED))
    maker.send("S", QUOTE)
    assert picks(client.receive() + maker.receive(), 297, 300) == [("5", "9"), ("5", "2")]


@pytest.mark.parametrize(
    ("body", "left"),
    [
        ("298=4", []),
        ("298=4|295=0", []),
        ("298=2|295=1|55=XYZ|167=OPT", []),
        (f"298=1|295=1|55=XYZ|{SERIES_A.replace('55=XYZ|', '')}", ["XYZ 55", "ABC 50"]),
        ("298=1|295=1|55=XYZ", ["ABC 50"]),
        ("298=3|295=1|55=[N/A]|311=ABC", ["XYZ 50", "XYZ 55"]),
    ],
)
def test_cancelling(venue, maker, body, left):
    for series in (SERIES_A, SERIES_B, SERIES_ABC):
        maker.send("S", f"117=q|{series}|132=1.00|134=1")
    maker.send("Z", f"117=z|{body}")
    assert picks(maker.receive()[3:], 35, 117, 297) == [("b", "z", "0")]
    assert [f"{root} {strike}" for root, strike, *_ in standing(venue, maker)] == left


@pytest.mark.parametrize(
    ("body", "answer"),
    [("298=1", "b"), ("298=3|295=1|55=NONE", "b"), ("298=1|295=1|55=XYZ|202=50", "3")],
)
def test_a_cancel_that_names_nothing_cancels_nothing(venue, maker, body, answer):
    maker.send("S", QUOTE)
    maker.send("Z", f"117=z|{body}")
    refusal = maker.receive()[1]
    assert (refusal[35], 58 in refusal) == (answer, True)
    assert len(standing(venue, maker)) == 2

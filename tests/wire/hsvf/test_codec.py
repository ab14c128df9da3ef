from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from boxsim.wire.hsvf.codec import HsvfError, Record, Splitter, decode, encode, frame
from boxsim.wire.hsvf.layouts import LAYOUTS
from tests.support.market import A

# From BOX's production feed, in a capture published by the Open Markets Initiative.
REAL = b"094989750F QADI   T 001340021923002250200003002730200001 T0000000000"

# Protocol C7's lengths, header included: the fixed part, and each entry of a repeat.
LENGTHS = {
    "C": 76, "CS": 79, "I": 68, "IS": 71, "D": 40, "F": 68, "FS": 79, "H": (34, 29),
    "HS": (44, 31), "J": 119, "JS": (123, 39), "N": 127, "NS": 116, "Q": 12, "QS": 12, "GC": 25,
    "GR": 19, "GS": 15, "L": 93, "M": 84, "MS": 94, "O": 80, "OS": 91, "T": 47, "TS": 57, "S": 18,
    "U": 18, "V": 17, "Z": 20, "W": 20, "ER": 95, "RS": (32, 6), "LI": 51, "KI": 11, "RT": 31,
    "RX": 33, "RB": 11, "RE": 11, "RL": (12, 12), "LO": 11, "KO": 11,
}  # fmt: skip


def test_the_real_record_decodes_and_encodes_back_to_the_same_bytes():
    record = decode(REAL)
    assert record == Record(
        94_989_750,
        "F",
        {
            "exchange": "Q",
            "series": "ADI190823P00134000",
            "bid": Decimal("22.50"),
            "bid_size": 3,
            "ask": Decimal("27.30"),
            "ask_size": 1,
            "status": "T",
            "customer_bid_size": 0,
            "customer_ask_size": 0,
        },
    )
    assert frame(record.sequence, encode(record.type, record.fields)) == b"\x02" + REAL + b"\x03"


def test_the_example_subscription():
    raw = b"000000001RS0000000000YNIYN0C7000"
    assert decode(raw).fields["data"] == "I"
    assert frame(1, encode("RS", {"data": "I"}))[1:-1] == raw


@pytest.mark.parametrize("record_type", sorted(LAYOUTS | LENGTHS))
@pytest.mark.parametrize("entries", [0, 3])
def test_each_record_has_the_protocols_length(record_type, entries):
    length = LENGTHS[record_type]
    fixed, each = length if isinstance(length, tuple) else (length, 0)
    values = {"series": A} | dict.fromkeys(["levels", "legs", "classes", "lines"], [{}] * entries)
    raw = frame(7, encode(record_type, values))[1:-1]
    assert len(raw) == fixed + each * entries
    assert encode(record_type, decode(raw).fields) == raw[9:]


@pytest.mark.parametrize(
    ("size", "written", "read"),
    [(99_999, b"99999", 99_999), (120_575, b"1205C", 120_500), (1_000_000, b"1000D", 1_000_000)],
)
def test_a_large_size_takes_a_multiplier_and_rounds_down(size, written, read):
    encoded = encode("F", {"series": A, "bid_size": size})
    assert encoded[30:35] == written
    assert decode(frame(1, encoded)[1:-1]).fields["bid_size"] == read


@pytest.mark.parametrize(
    ("price", "written", "read"),
    [
        (-205, b"-0002052", Decimal("-2.05")),
        (0, b"+0000002", Decimal("0.00")),
        (None, b"+0000000", None),
        (-1_999_998, b"-1999991", Decimal("-19999.9")),
        (12_345_678, b"+1234560", Decimal(123_456)),
        (10**9, b"+9999990", Decimal(999_999)),
        (Decimal("1.2345"), b"+0123454", Decimal("1.2345")),
        ("000OUV0", b"+000OUV0", "000OUV0"),
    ],
)
def test_prices(price, written, read):
    encoded = encode("FS", {"bid": price})
    assert encoded[33:41] == written
    assert decode(frame(1, encoded)[1:-1]).fields["bid"] == read


@pytest.mark.parametrize(
    ("symbol", "written"),
    [
        ("XYZ351219C00050125", b"XYZ   L 005012533519"),
        ("SPXW2A350101P12000000", b"SPXW2AM 120000023501"),
    ],
)
def test_series(symbol, written):
    encoded = encode("D", {"series": symbol})
    assert encoded[3:23] == written
    assert decode(frame(1, encoded)[1:-1]).fields["series"] == symbol


def test_the_sequence_number_rolls_over_to_zero():
    assert frame(1_000_000_000, b"Q Q") == b"\x02000000000Q Q\x03"


@pytest.mark.parametrize("text", ["end\x03\x02forged", "é", "x" * 80])
def test_text_that_would_break_a_record_is_refused(text):
    with pytest.raises(HsvfError):
        encode("L", {"text": text})


@given(st.integers(0, len(REAL)), st.binary(max_size=3), st.integers(0, 3))
def test_damage_is_reported_and_never_crashes(at, junk, cut):
    try:
        decode(REAL[:at] + junk + REAL[at + cut :])
    except HsvfError:
        return
    assert len(junk) == len(REAL[at : at + cut])


def test_the_splitter_whole_byte_by_byte_and_with_trailing_bytes():
    stream = b"noise\x03\x02cut short" + (b"\x02" + REAL + b"\x03") * 2 + b"\x02trailing"
    assert Splitter().feed(stream) == [REAL, REAL]
    splitter = Splitter()
    assert [raw for byte in stream for raw in splitter.feed(bytes([byte]))] == [REAL, REAL]

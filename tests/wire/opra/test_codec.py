from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from boxsim.wire.opra.codec import decode, encode
from boxsim.wire.opra.messages import Appendage, Block, ChecksumError, OpraError, Quote
from boxsim.wire.opra.splitter import Splitter
from tests.support.market import A
from tests.support.opra import appendage, block, header, long, sample, short

FIRST, SECOND = block(short(), short(by="X")), block(long(100, 105), sequence=3)


def real(name):
    """The block follows the file's, the record's, Ethernet's, IP's and UDP's headers."""
    return sample(f"opra-{name}.pcap").read_bytes()[24 + 16 + 14 + 20 + 8 :]


def outcome(found):
    return [each.sequence if isinstance(each, Block) else type(each) for each in found]


def test_a_real_long_quote():
    quote = Quote(
        *"Dk M", 0x0D2641A7, 0, "AMZN240119C00165250", Decimal("0.61"), 239, Decimal("0.63"), 495,
        best_bid=Appendage("P", Decimal("0.61"), 243),
    )  # fmt: skip
    time_ns = 0x6567A58C * 10**9 + 0x38E74700
    assert decode(real("long-quote")) == Block(0x17FEAA79, time_ns, False, 0, 1, (quote,))


def test_a_real_short_quote():
    [quote] = decode(real("short-quote")).messages
    assert quote == Quote(
        *"Tq M", 0x041CDAF7, 0x2FA5AE99, "AMZN231229C00133000",
        Decimal("14.10"), 43, Decimal("14.65"), 2, Appendage("N", Decimal("14.10"), 50),
    )  # fmt: skip


@pytest.mark.parametrize(
    ("name", "category"),
    [("long-quote", "k"), ("short-quote", "q"), ("control", "H"), ("administrative", "C")],
)
def test_a_real_block_encodes_back_to_the_same_bytes(name, category):
    decoded = decode(real(name))
    assert [message.category for message in decoded.messages] == [category]
    assert encode(decoded) == real(name)


@pytest.mark.parametrize(("denominator", "places"), list(zip(b"IABCDEFG", range(8), strict=True)))
def test_denominators(denominator, places):
    code, one = bytes([denominator]), 10**places
    [quote] = decode(block(long(one, 2 * one + 1, code, strike=(code, 50 * one)))).messages
    assert (quote.series, quote.bid, quote.offer) == (A, 1, 2 + Decimal(1) / one)


@pytest.mark.parametrize(
    ("key", "strike", "series"),
    [
        (b"ABCDE\0L\x01\x00", (b"C", 1), "ABCDE001201C00000001"),
        (b"A    \0M\x1f\x63", (b"B", 9_999_999), "A990131P99999990"),
        (b"XYZ  \0X\x13\x23", (b"B", 5_250), "XYZ351219P00052500"),
    ],
)
def test_series_both_ways(key, strike, series):
    raw = block(long(1, 2, key=key, strike=strike))
    assert decode(raw).messages[0].series == series
    assert encode(decode(raw)) == raw


@pytest.mark.parametrize(
    "changes",
    [{"key": b"XYZ  \0Y\x13\x23"}, {"key": b"X\x1b[0m\0A\x13\x23"}, {"strike": (b"D", 500_001)}],
)
def test_bytes_that_name_no_series_are_shown_in_hex(changes):
    message = long(1, 2, **changes)
    assert decode(block(message)).messages[0].series == f"?{message[12:26].hex()}"


@pytest.mark.parametrize("indicator", "ABCDEFGHIJKLMNOP ")
def test_the_indicator_says_what_follows(indicator):
    has_bid, has_offer = indicator in "MNOP", indicator in "CGKO"
    appended = appendage("X", 101, 1) * has_bid + appendage("Z", 104, 2) * has_offer
    raw = block(short(indicator=indicator) + appended, short(by="M"))
    quote, following = decode(raw).messages
    assert quote.best_bid == (Appendage("X", Decimal("1.01"), 1) if has_bid else None)
    assert quote.best_offer == (Appendage("Z", Decimal("1.04"), 2) if has_offer else None)
    assert following.participant == "M"
    assert encode(decode(raw)) == raw


def test_other_categories_are_stepped_over_until_one_is_unknown():
    lengths = {"a": 43, "d": 30, "f": 72, "R": 155, "Y": 27, "z": 20}
    a, d, f, r, y, z = (header(f"C{code} O").ljust(size, b"q") for code, size in lengths.items())
    decoded = decode(block(a, d, f, r, y, short(), z, short()))
    assert ("".join(each.category for each in decoded.messages), decoded.count) == ("adfRYqz", 8)


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        (FIRST[:20], "21 to 1000 bytes, not 20"),
        (b"\x05" + FIRST[1:], "not the header of a version 6 block"),
        (FIRST + b"\0\0", "says that it is 80 bytes, and is 82"),
        (FIRST[:-1] + b"\x01", "checksum"),
        (block(short(), count=2), "ends inside its 2 messages"),
        (block(short(indicator="O")), "ends inside"),
        (block(short(), short(), count=1), "its 1 messages make it 50"),
    ],
)
def test_a_bad_block_says_why(raw, message):
    with pytest.raises(OpraError, match=message):
        decode(raw)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bid": Decimal("1.005")}, "needs a long quote"),
        ({"bid_size": 65_536}, "does not fit"),
        ({"indicator": "M"}, "does not match the appendages"),
        ({"category": "k", "series": "ABCDEF350119C00050000"}, "5 characters for a root"),
    ],
)
def test_what_does_not_fit_is_not_written(changes, message):
    decoded = decode(block(short()))
    with pytest.raises(OpraError, match=message):
        encode(replace(decoded, messages=(replace(decoded.messages[0], **changes),)))


@pytest.mark.parametrize(
    ("stream", "expected"),
    [
        (FIRST + SECOND, [1, 3]),
        (FIRST + SECOND + b"trailing bytes", [1, 3, OpraError]),
        (b"leading\x06" + FIRST + b"\0" + SECOND, [OpraError, 1, OpraError, 3]),
        (FIRST[:40] + SECOND, [ChecksumError, 3]),
        ((FIRST[:-1] + b"\x01") * 2 + SECOND, [ChecksumError, ChecksumError, 3]),
        (b"\x06\x03\xe8O " + SECOND, [OpraError, 3]),
        (b"\x06\x00\x00O " + SECOND, [OpraError, 3]),
        (FIRST + SECOND[:-1], [1, OpraError]),
    ],
)
def test_a_stream_reads_the_same_whole_split_anywhere_or_byte_by_byte(stream, expected):
    splits = [[stream[:at], stream[at:]] for at in range(len(stream))]
    for pieces in [*splits, [bytes([byte]) for byte in stream]]:
        splitter = Splitter(decode)
        found = [each for piece in pieces for each in splitter.feed(piece)]
        assert outcome(found + splitter.feed(b"", last=True)) == expected


@given(st.binary(max_size=200), st.sampled_from("qkaH?"), st.integers(1, 3))
def test_nothing_before_a_block_can_hide_it(noise, category, count):
    sealed = block(b"C" + category.encode() + noise, count=count)
    found = Splitter(decode).feed(sealed + noise + SECOND, last=True)
    assert outcome(found)[-1] == 3

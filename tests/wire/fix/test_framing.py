import tracemalloc

import pytest
import simplefix
from hypothesis import given
from hypothesis import strategies as st

from boxsim.wire.fix.framing import Framer, frame, text_field
from boxsim.wire.fix.timestamps import format_timestamp, parse_timestamp
from tests.support.fix import encode

FIRST = encode("35=0|34=1")
SECOND = encode("35=1|34=2|112=10=000 and 8=FIX.4.2")


def frames(*reads):
    framer, found = Framer(), []
    for data in reads:
        framer.feed(data)
        found += iter(framer.next_frame, None)
    return found, framer.garbled


def test_whole_byte_by_byte_and_with_trailing_bytes():
    stream = FIRST + SECOND
    assert frames(stream) == ([FIRST, SECOND], None)
    assert frames(*(bytes([byte]) for byte in stream)) == ([FIRST, SECOND], None)
    assert frames(stream + FIRST[:-1]) == ([FIRST, SECOND], None)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (FIRST[:-4] + b"000\x01", "CheckSum(10) should be " + FIRST[-4:-1].decode()),
        (FIRST[:-4] + b"7\x01", "three-digit"),
        (FIRST.replace(b"9=10", b"9=9"), "BodyLength(9)"),
        (FIRST.replace(b"9=10", b"9=5000"), "BodyLength(9)"),
        (FIRST.replace(b"9=10", b"9=999999999"), "limit"),
        (FIRST.replace(b"35=0\x0134=1", b"34=1\x0135=0"), "starts"),
        (FIRST.replace(b"\x01", b"|"), "SOH"),
        (FIRST[:20], "BodyLength(9)"),
        (b"GET / HTTP/1.1\r\n\r\n", "starts"),
    ],
)
def test_only_the_bad_frame_is_skipped(bad, cause):
    stream = FIRST + bad + SECOND
    found, garbled = frames(stream)
    assert found == [FIRST, SECOND]
    assert cause in garbled
    assert frames(*(bytes([byte]) for byte in stream))[0] == [FIRST, SECOND]


@given(st.binary(max_size=200), st.integers(0, 250))
def test_noise_and_any_split_lose_no_message(noise, split):
    stream = noise + FIRST + noise + SECOND
    assert frames(stream[:split], stream[split:])[0] == [FIRST, SECOND]


@given(st.text(min_size=1))
def test_simplefix_reads_any_text_as_one_field_and_agrees_on_length_and_checksum(text):
    ours = frame("35=5\x01" + text_field(text))
    parser = simplefix.FixParser()
    parser.append_buffer(ours)
    message = parser.get_message()
    assert [int(tag) for tag, _ in message.pairs] == [8, 9, 35, 58, 10]
    assert len(message.get(58)) <= 80
    assert message.encode() == ours


@pytest.mark.parametrize(
    ("fraction", "ns"),
    [("", 0), (".574", 574_000_000), (".574193", 574_193_000), (".574193001", 574_193_001)],
)
def test_timestamps_are_read_to_any_precision_and_written_to_milliseconds(fraction, ns):
    assert parse_timestamp(f"20010909-01:46:40{fraction}") == 10**18 + ns
    assert format_timestamp(10**18 + ns) == f"20010909-01:46:40{fraction[:4] or '.000'}"


@pytest.mark.parametrize(
    "text", ["", "20350119", "20350230-00:00:00", "20350119-24:00:00", "20350119-00:00:00.5"]
)
def test_what_is_no_timestamp(text):
    assert parse_timestamp(text) is None


def test_what_is_no_timestamp_is_not_remembered():
    tracemalloc.start()
    try:
        for number in range(50):
            assert parse_timestamp(f"20010909-01:46:40.{number:0100000d}") is None
        assert tracemalloc.get_traced_memory()[0] < 100_000
    finally:
        tracemalloc.stop()

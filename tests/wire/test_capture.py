import struct
from contextlib import suppress
from io import BytesIO

import pytest

from boxsim.model.errors import InputError
from boxsim.wire.capture import Packet, is_capture, read_packets
from tests.support.opra import ipv4, pcap, sample, tcp, udp

HELLO = ipv4(udp(b"hello"))
SYN = 0x02


def read(data):
    return list(read_packets(BytesIO(data)))


def ipv6(segment):
    protocol, data = segment
    return struct.pack(">IHBB", 6 << 28, len(data), protocol, 64) + (1).to_bytes(16) * 2 + data


def pcapng(order, *blocks):
    data = b""
    for kind, layout, *values in [(0x0A0D0D0A, "IHHq", 0x1A2B3C4D, 1, 0, -1), *blocks]:
        body = struct.pack(order + layout, *values)
        size = struct.pack(f"{order}I", 12 + len(body) + -len(body) % 4)
        data += struct.pack(f"{order}I", kind) + size + body + bytes(-len(body) % 4) + size
    return data


def enhanced(interface, ticks, frame):
    return 6, f"5I{len(frame)}s", interface, *divmod(ticks, 2**32), len(frame), len(frame), frame


@pytest.mark.parametrize(
    ("name", "time_ns", "destination", "size"),
    [
        ("hsvf-option-quote", 0x5D557A91 * 10**9 + 0x065BA2 * 1_000, "224.0.124.1:21401", 70),
        ("opra-short-quote", 0x6567A58C * 10**9 + 0x2FB0AC3F, "224.0.206.4:45004", 60),
    ],
)
def test_real_captures(name, time_ns, destination, size):
    data = sample(f"{name}.pcap").read_bytes()
    [packet] = read(data)
    assert (packet.time_ns, packet.destination) == (time_ns, destination)
    assert packet.payload == data[-size:]


@pytest.mark.parametrize(
    ("link", "head"),
    [
        (1, bytes(12) + b"\x08\x00"),
        (1, bytes(12) + b"\x88\xa8\0\1\x81\x00\0\2\x08\x00"),
        (113, bytes(14) + b"\x08\x00"),
        (276, b"\x08\x00" + bytes(18)),
        (0, b"\2\0\0\0"),
        (101, b""),
    ],
)
def test_link_types_with_padding_after_the_packet(link, head):
    assert read(pcap(head + HELLO + bytes(9), link=link)) == [
        Packet(1_000_007_000, "127.0.0.1:1000", "127.0.0.2:2000", False, b"hello")
    ]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("magic", "tick_ns"), [(0xA1B2C3D4, 1_000), (0xA1B23C4D, 1)])
def test_byte_orders_and_stamps(order, magic, tick_ns):
    data = pcap(ipv6(tcp(b"8=FIX", 5)), order=order, magic=magic)
    assert is_capture(data[:4])
    assert read(data) == [Packet(10**9 + 7 * tick_ns, "[::1]:1000", "[::1]:2000", True, b"8=FIX")]


def two_interfaces(order):
    return pcapng(
        order,
        (1, "HHI", 101, 0, 0),
        (1, "HHIHHB3xI", 0, 0, 0, 9, 1, 9, 0),
        enhanced(1, 1_700_000_000_123_456_789, bytes(4) + HELLO),
        (5, "3I", 0, 0, 0),
        enhanced(0, 1_700_000_000_123_457, HELLO),
    )


def test_each_pcapng_section_and_interface_has_its_own_terms():
    packets = read(two_interfaces("<") + two_interfaces(">"))
    assert [(each.time_ns, each.payload) for each in packets] == 2 * [
        (1_700_000_000_123_456_789, b"hello"),
        (1_700_000_000_123_457_000, b"hello"),
    ]


def test_other_traffic_is_passed_over():
    frames = [b"\x08\x06" + HELLO, b"\x08\x00" + ipv4((1, bytes(8))), b"\x08\x00\x45", b""]
    assert read(pcap(*(bytes(12) + frame for frame in frames), link=1)) == []


@pytest.mark.parametrize(
    ("segments", "payloads"),
    [
        ([(b"ab", 1), (b"ab", 1), (b"cd", 3), (b"", 5)], [b"ab", b"cd"]),
        ([(b"ab", 1), (b"abcd", 1)], [b"ab", b"cd"]),
        ([(b"", 0, SYN), (b"cd", 3), (b"ab", 1), (b"cd", 3)], [b"ab", b"cd"]),
        ([(b"ab", 1), (b"after a hole", 9)], [b"ab", b"after a hole"]),
        ([(b"ab", 2**32 - 1), (b"cd", 1), (b"ab", 2**32 - 1)], [b"ab", b"cd"]),
        ([(b"old", 900), (b"", 0, SYN), (b"new", 1), (b"", 0, SYN), (b"new", 1)], [b"old", b"new"]),
        ([(b"ab", 1), (b"ab", 1, 0x10, 2_001)], [b"ab", b"ab"]),
    ],
)
def test_each_tcp_byte_comes_once_and_in_order(segments, payloads):
    packets = read(pcap(*(ipv4(tcp(*each)) for each in segments)))
    assert [each.payload for each in packets] == payloads


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "not a pcap or pcapng"),
        (b"time,series\n", "not a pcap or pcapng"),
        (pcap()[:10], "cut short"),
        (pcap(HELLO)[:30], "cut short"),
        (pcap(HELLO)[:-2], "lacks 2 bytes"),
        (two_interfaces("<")[:-1], "cut short"),
        (pcap() + b"\xff" * 16, "damaged"),
        (pcapng("<", enhanced(0, 0, HELLO)), "damaged"),
        (pcap(HELLO, link=105), "link type 105"),
    ],
)
def test_a_bad_file_says_why(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


@pytest.mark.parametrize("data", [two_interfaces("<"), pcap(ipv6(tcp(b"hello", 1)))])
def test_no_changed_byte_raises_anything_else(data):
    survivors = []
    for at in range(len(data)):
        for byte in (0, 44, 255):
            with suppress(InputError):
                survivors += read(data[:at] + bytes([byte]) + data[at + 1 :])
    assert b"hello" in {each.payload for each in survivors}

"""`boxsim decode`: detects a file's protocol, and prints each message with its fields' names."""

import json
import sys
from collections.abc import Iterator
from io import BufferedReader, TextIOWrapper
from pathlib import Path

from boxsim.model.errors import InputError, blaming, printable
from boxsim.tabular.encodings import marked_encoding
from boxsim.wire.capture import Packet, is_capture, read_packets
from boxsim.wire.decoded import DecodedMessage
from boxsim.wire.fix.timestamps import format_timestamp
from boxsim.wire.readers import Reader, binary_reader, packet_reader, read_line

_Place = dict[str, object]
"""Where a message was found."""


def decode(path: Path, as_json: bool) -> None:
    for place, message in _messages(path):
        print(_json(place, message) if as_json else _table(place, message), flush=True)


def _messages(path: Path) -> Iterator[tuple[_Place, DecodedMessage]]:
    is_input, found = str(path) == "-", False
    with (
        blaming("standard input" if is_input else path),
        open(sys.stdin.fileno() if is_input else path, "rb", closefd=not is_input) as stream,
    ):
        for each in _read(stream):
            found = True
            yield each
        if not found:
            raise InputError("no FIX, HSVF or OPRA message was found")


def _read(stream: BufferedReader) -> Iterator[tuple[_Place, DecodedMessage]]:
    start = stream.peek()
    if is_capture(start):
        yield from _from_packets(read_packets(stream))
    elif reader := binary_reader(start):
        while data := stream.read1():
            yield from (({}, message) for message in reader(data, False))
        yield from (({}, message) for message in reader(b"", True))
    else:
        # Latin-1 keeps each byte as it is, which the length and the checksum count on.
        with TextIOWrapper(stream, marked_encoding(start) or "latin-1", "replace") as lines:
            for number, line in enumerate(lines, 1):
                for message in read_line(line.rstrip("\n")):
                    yield {"line": number}, message


def _from_packets(packets: Iterator[Packet]) -> Iterator[tuple[_Place, DecodedMessage]]:
    readers: dict[tuple[str, str, bool], Reader] = {}
    for packet in packets:
        flow = packet.source, packet.destination, packet.is_tcp
        if reader := readers.get(flow) or packet_reader(packet.payload):
            readers[flow] = reader
            place: _Place = {"time": format_timestamp(packet.time_ns)}
            place |= {"from": packet.source, "to": packet.destination}
            yield from ((place, each) for each in reader(packet.payload, not packet.is_tcp))


def _json(place: _Place, message: DecodedMessage) -> str:
    fields = [each._asdict() for each in message.fields]
    return json.dumps(place | message._asdict() | {"fields": fields}, default=str)


def _table(place: _Place, message: DecodedMessage) -> str:
    where = ", ".join(f"{key} {value}" for key, value in place.items())
    heading = (message.protocol, message.type, message.meaning, where and f"({where})")
    lines = [" ".join(filter(None, heading))]
    for name, value, depth, tag, meaning in message.fields:
        label = "  " * depth + (f"{name or 'tag'}({tag})" if tag else name)
        shown = "" if value is None else value
        lines.append(f"  {label:<32} {shown}{meaning and f'  ({meaning})'}".rstrip())
    lines += [f"  ! {problem}" for problem in message.problems]
    return "\n".join(map(printable, lines)) + "\n"

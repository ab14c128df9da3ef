"""Names each field of a FIX message, and says what is wrong with it. Any text will do."""

from boxsim.wire.decoded import Field
from boxsim.wire.fix.dictionary import MESSAGES, Layout, meanings
from boxsim.wire.fix.framing import SOH
from boxsim.wire.fix.parsing import parse
from boxsim.wire.fix.tags import NAMES


def explain(message: str) -> list[Field]:
    pairs = [pair.partition("=")[::2] for pair in message.split(SOH)[:-1]]
    nest = [MESSAGES.get(dict(pairs).get("35", ""), Layout(""))]
    fields = []
    for text, value in pairs:
        tag = int(text) if text.isascii() and text.isdigit() and len(text) < 10 else 0
        holders = [depth for depth, layout in enumerate(nest) if tag in layout.tags]
        if holders or tag == 10:  # A tag that BOX does not list stays where it stands.
            del nest[max(holders, default=0) + 1 :]
        meaning = meanings(tag).get(value, "")
        fields.append(Field(NAMES.get(tag, ""), value, len(nest) - 1, text, meaning))
        if entry := nest[-1].groups.get(tag):
            nest.append(entry)
    return fields


def problems(message: str) -> list[str]:
    """Check a whole message's frame, and its fields as the gateway would."""
    begin, length, *rest = [*message.split(SOH), ""]
    if not begin.startswith("8="):
        return []
    if not (length.startswith("9=") and rest[0].startswith("35=")):
        return ["the first three fields should be 8, 9 and 35"]
    checked, found, checksum = message.removesuffix(SOH).rpartition(f"{SOH}10=")
    if not found:
        return ["CheckSum(10) not found"]
    data = _bytes(checked + SOH)
    found_problems = []
    body_bytes = len(data) - len(_bytes(begin + length)) - 2
    if length.removeprefix("9=").lstrip("0") != str(body_bytes):
        found_problems.append(f"BodyLength(9) should be {body_bytes}")
    elif checksum != f"{sum(data) % 256:03d}":
        found_problems.append(f"CheckSum(10) should be {sum(data) % 256:03d}")
    if error := parse(data + b"10=000\x01", strict=False).error:
        found_problems.append(error.text)
    return found_problems


def _bytes(text: str) -> bytes:
    return text.encode("latin-1", "replace")

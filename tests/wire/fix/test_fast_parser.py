"""A parser that has learned a client's messages says just what the full parser says."""

import re
from random import Random

import pytest

from boxsim.wire.fix.fast_parser import SIGHTINGS, Parser
from boxsim.wire.fix.field_types import FORMS
from boxsim.wire.fix.framing import frame
from boxsim.wire.fix.parsing import parse
from tests.support.docs import blocks
from tests.support.fix import SERIES_A

HEADER = "49=MM1|56=BOX|34=2|52=20300102-14:30:00.000"
EXAMPLES = [
    *"".join(blocks("docs/fix.md", "fix")).splitlines(),
    f"35=D|11=a|21=1|{SERIES_A}|54=1|38=1|40=2|44=1|47=F|77=O|60=20300102-14:30:00|58=t|1=x|18=f",
    "35=D|11=a|167=MLEG|55=XYZ_S000001|54=1|38=1|40=2|44=1|47=F|77=O",
    f"35=D|11=a|{SERIES_A}|54=1|38=1|40=2|44=1|47=F|77=O|354=3|355=abc",
]
VALUES = [
    *("", "0", "1", "2", "12", "32", "1.5", ".5", "5.", "-1", "1e3", "1.2.3", " 1", "1 ", "1\n"),
    *("\n", "\xb2", "\xe9", "x" * 12, "x" * 13, "x" * 50, "x" * 51, "1" * 11, "1" * 21, "a=b"),
    *("OPT", "MLEG", "OPTX", "O", "C", "OC", "F", "Y", "203513", "203501", "20350132", "1|11=b"),
    *("20300230-14:30:00", "20300102-24:00:00", "20300102-14:30:00.1", "20300102-14:30:01.123"),
]


def outcome(message):
    error = message.error and (message.error.reason, message.error.tag, message.error.text)
    return message.begin_string, message.msg_type, message.fields, message.groups, error


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_any_value_in_any_field(example, strict):
    kind, _, body = example.partition("|")
    fields = f"{kind}|{HEADER}|{body}".split("|")
    parser, random = Parser(strict), Random(1)

    def check(fields):
        framed = frame("\x01".join([*fields, ""]).replace("|", "\x01"))
        assert outcome(parser.parse(framed)) == outcome(parse(framed, strict))

    for _ in range(SIGHTINGS):
        check(fields)
    for _ in range(600):  # Those that are sound widen the pattern, until it has every form in it.
        changed, at = list(fields), random.randrange(1, len(fields))
        changed[at] = f"{fields[at].partition('=')[0]}={random.choice(VALUES)}"
        check(changed)


def test_each_forms_expression_matches_what_it_accepts():
    for form in FORMS.values():
        for value in filter(None, [*VALUES, *form.meanings] if form.expression else ()):
            matches = re.fullmatch(form.expression, value, re.ASCII)
            assert bool(matches) == bool(form.accepts(value)), (form, value)

"""The fuzzer's seeds, and every input on which it has ever found a fault."""

from pathlib import Path

import pytest

from tests.fuzz.targets import TARGETS, seeds

FINDINGS = Path(__file__).parent / "findings"


@pytest.mark.parametrize("name", TARGETS)
def test_the_reader_raises_nothing(name):
    for data in [*seeds(name), *(each.read_bytes() for each in FINDINGS.glob(f"{name}-*"))]:
        TARGETS[name](data)

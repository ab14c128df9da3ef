"""The filings' worked examples, as they are bundled and with buy and sell swapped."""

from decimal import Decimal

import pytest
from msgspec.structs import replace

from boxsim.scenarios.library import BUILTIN, files_in, load_all
from tests.scenarios.conftest import play_on, unmet

PAIRS = [("bids", "offers"), ("buys", "sells"), ("from", "to"), ("buyer", "seller")]
PAIRS += [(f"bid{end}", f"ask{end}") for end in ("", "_size", "_available")]
OPPOSITES = dict(PAIRS) | {second: first for first, second in PAIRS}
SUMS = {"XYZ": Decimal("6.00"), "DEF": Decimal("2.45"), "ABC": Decimal("4.05")}
"""Of a series' price and its reflection. Each keeps its class's NBBO on the same ticks."""
LOWEST = Decimal("0.05")
"""Stands in for the thin series' 6.00, which has no reflection above zero."""


def mirrored(scenario):
    [its_class] = scenario.config["classes"]
    most_legs = max(len(each.legs) for each in scenario.spellings)

    def mirror(step):
        instrument = step.values.get("instrument")
        total = SUMS[its_class["root"]] * (len(instrument.legs) if instrument else most_legs)

        def opposite(value):
            if isinstance(value, Decimal):
                return max(total - value, LOWEST)
            if isinstance(value, tuple):
                return tuple(map(opposite, value))
            return OPPOSITES.get(value, value)

        return replace(step, values={opposite(k): opposite(v) for k, v in step.values.items()})

    rounds = [
        replace(
            each,
            actions=list(map(mirror, each.actions)),
            expectations=list(map(mirror, each.expectations)),
        )
        for each in scenario.rounds
    ]
    return replace(scenario, rounds=rounds)


@pytest.mark.parametrize("path", files_in(BUILTIN), ids=lambda path: path.stem)
def test_an_example_holds_on_both_sides(shared_host, path):
    [scenario] = load_all([path])
    assert scenario.title.startswith("SR-BOX-")
    written, swapped = play_on(shared_host, scenario), play_on(shared_host, mirrored(scenario))
    assert unmet(written) == []
    assert unmet(swapped) == []
    assert swapped.rows != written.rows

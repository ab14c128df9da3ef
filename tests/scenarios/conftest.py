import pytest

from boxsim.cli.scenario.hosts import running_host
from boxsim.scenarios.player import play
from boxsim.scenarios.reading import read_scenario

SERIES = "given\nA is XYZ 2035-01-19 50 call\nB is XYZ 2035-01-19 55 call\n"


def read(text):
    return read_scenario(text.encode(), "test", "test.scenario")


def unmet(outcome):
    return [(row.expected, row.actual) for row in outcome.rows if not row.is_met]


def play_on(host, scenario, *on_wait):
    with running_host(None, host.ports["http"], None) as call:
        return play(scenario, call, *on_wait)


@pytest.fixture
def failures(shared_host):
    """Play a text, and give (expected, actual) for each row that is wrong."""
    return lambda text: unmet(play_on(shared_host, read(text)))

import pytest

from tests.support.fix import Venue


@pytest.fixture
def venue():
    return Venue()


@pytest.fixture
def client(venue):
    return venue.log_on("FIRM1")


@pytest.fixture
def other(venue):
    return venue.log_on("FIRM2")

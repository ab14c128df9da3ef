from contextlib import ExitStack

import pytest
from hypothesis import settings

from tests.support.api import Api
from tests.support.host import Host

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def host(tmp_path):
    """A host on the manual clock, which must get through the test without logging an error."""
    with Host(tmp_path, "--clock", "manual") as host:
        yield host
        assert "Traceback" not in host.log()
        assert "[error" not in host.log()


@pytest.fixture(scope="session")
def shared_host(tmp_path_factory):
    """One host for all the tests that reset it first."""
    with Host(tmp_path_factory.mktemp("host"), "--clock", "manual") as host:
        yield host
        assert "Traceback" not in host.log()


@pytest.fixture
def api(shared_host):
    with ExitStack() as stack:
        yield Api(shared_host, stack)

import pytest

from tests.support.host import Host


@pytest.fixture
def host(tmp_path):
    """A host on the manual clock, which must get through the test without logging an error."""
    with Host(tmp_path, "--clock", "manual") as host:
        yield host
        assert "Traceback" not in host.log()
        assert "[error" not in host.log()

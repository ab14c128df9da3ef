import os

import pytest


@pytest.fixture(scope="session")
def lacking():
    """Skip for want of a tool, except in CI, which has installed them all."""
    return pytest.fail if os.environ.get("CI") else pytest.skip

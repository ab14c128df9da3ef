"""The market in which the test kit's own tests trade."""

import pytest

from tests.support.market import A, B

CLASSES = [{"root": "XYZ", "symbols": [A, B], "ticks": "all-penny"}]
IN_XYZ = pytest.mark.boxsim(config={"classes": CLASSES}, day="2035-01-02")

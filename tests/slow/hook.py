"""Loads hatch_build.py, whose hatchling is installed only while a wheel is built."""

import runpy
import sys
from unittest.mock import MagicMock, patch

from tests.support.host import REPOSITORY


def build_hook():
    hatchling = {"hatchling.builders.hooks.plugin.interface": MagicMock(BuildHookInterface=object)}
    with patch.dict(sys.modules, hatchling):
        return runpy.run_path(str(REPOSITORY / "hatch_build.py"))

"""Finds the examples in the docs."""

import re

from tests.support.host import REPOSITORY


def blocks(page, language):
    found = re.findall(f"```{language}\n(.*?)```", (REPOSITORY / page).read_text(), re.DOTALL)
    assert found
    return found

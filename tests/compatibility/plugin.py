"""Lists what the pytest plugin adds to pytest: fixtures, markers, options and ini keys."""

import re
from importlib.metadata import distribution

from tests.compatibility.facts import listed


def facts():
    for entry in distribution("boxsim").entry_points.select(group="pytest11"):
        # Both names are public: `-p no:NAME` takes the one, and `pytest_plugins` the other.
        yield f"pytest plugin {entry.name}: loads {entry.value}"
        plugin, notes = entry.load(), _Notes()
        plugin.pytest_addoption(notes)
        plugin.pytest_configure(notes)
        yield from notes.facts
        for name, value in vars(plugin).items():
            fixture = getattr(value, "_fixture_function_marker", None)
            if fixture and not (name := fixture.name or name).startswith("_"):
                yield f"pytest fixture {name}: scope {fixture.scope}"
                yield f"pytest fixture {name}: autouse {fixture.autouse}"


class _Notes:
    """Stands in for pytest's parser and config, and notes what the plugin registers."""

    def __init__(self):
        self.facts = []

    def addini(self, name, _help=None, type=None, default=None, **_):  # noqa: A002
        self.facts.append(f"pytest ini {name}: is a {type or 'string'}")
        self.facts.append(f"pytest ini {name}: defaults to {default!r}")

    def getgroup(self, *_, **__):
        return self

    def addoption(self, *flags, default=None, **_):
        self.facts += [f"pytest option {flag}: defaults to {default!r}" for flag in flags]

    def addinivalue_line(self, key, line):
        if key == "markers":
            name, keywords = re.match(r"(\w+)(?:\((.*?)\))?", line).groups("")
            self.facts.append(
                listed(f"pytest marker {name}", "takes", re.findall(r"[^, ]+", keywords))
            )

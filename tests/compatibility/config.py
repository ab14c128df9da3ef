"""Lists the config file's keys, and the variables that set them."""

from boxsim.config.reading import variable_names
from boxsim.config.sections import Config
from tests.compatibility import structs


def facts():
    yield from structs.facts("config file", Config, with_defaults=True)
    for name, (section, key) in variable_names().items():
        yield f"variable {name}: sets {section}.{key}"

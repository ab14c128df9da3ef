"""The `boxsim` command: options and printing, with a module or a folder for each subcommand."""

from importlib.util import find_spec


def is_compiled() -> bool:
    engine = find_spec("boxsim.engine.engine")
    return engine is not None and not str(engine.origin).endswith(".py")

"""Says which kind of install this is."""

from importlib.util import find_spec


def build_name() -> str:
    engine = find_spec("boxsim.engine.engine")
    return "plain Python" if engine and str(engine.origin).endswith(".py") else "compiled"

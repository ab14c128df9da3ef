"""A user's project that has `feeds` and `gateways` packages of its own, as trading firms do."""

IMPORT_BOTH = "import boxsim.feeds.hsvf, boxsim.gateways.fix, feeds.theirs, gateways.theirs"


def write_project(folder):
    """One is a namespace package, which any installed package of its name would hide."""
    for name in ("feeds", "gateways"):
        (folder / name).mkdir(parents=True)
        (folder / name / "theirs.py").touch()
    (folder / "feeds" / "__init__.py").touch()
    return folder

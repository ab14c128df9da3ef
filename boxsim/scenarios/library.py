"""Finds scenario files: the bundled ones, and those in a user's folders."""

from collections.abc import Iterable
from pathlib import Path

from boxsim.model.errors import InputError, blaming, quoted, suggestion
from boxsim.scenarios.reading import read_scenario
from boxsim.scenarios.syntax.scenario import Scenario

BUILTIN = Path(__file__).with_name("builtin")

_SUFFIX = ".scenario"
_LARGEST_BYTES = 1 << 22


def files_in(path: Path) -> list[Path]:
    """A file that is named may have any ending. Hidden ones are an editor's or a system's own."""
    if not path.is_dir():
        return [path]
    found = [
        each
        for each in sorted(path.rglob("*"), key=lambda each: (each.parent, each.stem))
        if each.suffix.lower() == _SUFFIX and each.is_file() and not each.name.startswith(".")
    ]
    if not found:
        raise InputError(f"{path}: there is no *{_SUFFIX} file in this folder")
    return found


def matching(files: list[Path], part: str) -> list[Path]:
    if found := [each for each in files if part.lower() in each.stem.lower()]:
        return found
    advice = suggestion(part, (each.stem for each in files))
    raise InputError(f"no scenario has {quoted(part)} in its name; {advice}")


def builtin_file(name: str) -> Path:
    files = {each.stem: each for each in files_in(BUILTIN)}
    if name not in files:
        raise InputError(f"{quoted(name)} is not bundled; {suggestion(name, files)}")
    return files[name]


def load_all(files: Iterable[Path]) -> list[Scenario]:
    """Report the first mistake of every file together, a line for each."""
    scenarios, mistakes = [], []
    for path in files:
        try:
            scenarios.append(_load(path))
        except InputError as error:
            mistakes.append(str(error))
    if mistakes:
        raise InputError("\n".join(mistakes))
    return scenarios


def _load(path: Path) -> Scenario:
    with blaming(path), path.open("rb") as file:
        data = file.read(_LARGEST_BYTES + 1)
        if len(data) > _LARGEST_BYTES:
            raise InputError(f"a scenario is at most {_LARGEST_BYTES >> 20} MiB")
    return read_scenario(data, path.stem, str(path))

"""Reads the config: its file, BOXSIM_ variables, the instruments file, then the built-in rest."""

import re
import tomllib
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from msgspec.structs import asdict, replace

from boxsim.model.builtin import with_builtins
from boxsim.model.config import Config, Fix, Hsvf, Instruments, Network, Rules, Schedule, Section
from boxsim.model.csv_series import read_series_list, with_series
from boxsim.model.decoding import InputError, blaming, convert, suggestion, text_lines

_SCALAR_SECTIONS: dict[str, type[Section]] = {
    "network": Network,
    "fix": Fix,
    "hsvf": Hsvf,
    "rules": Rules,
    "schedule": Schedule,
    "instruments": Instruments,
}


def load_config(path: Path | None, environment: Mapping[str, str], today: date) -> Config:
    with blaming(path):
        config = convert(_read_toml(path) if path else {}, Config)
    if path and config.instruments.file:  # Before the variables: theirs is no path from the file.
        config = replace(
            config, instruments=Instruments(str(path.parent / config.instruments.file))
        )
    config = _with_variables(config, environment)
    if file := config.instruments.file:
        with blaming(file):
            config = with_series(config, read_series_list(Path(file).read_bytes()))
    config = with_builtins(config, today)
    with blaming(path):
        _check_classes(config)
        _check_participants_classes(config)
        _check_drop_copies(config)
    return config


def variable_names() -> dict[str, tuple[str, str]]:
    """Map each variable to the section and key that it sets."""
    return {
        f"BOXSIM_{section}_{key}".upper(): (section, key)
        for section, kind in _SCALAR_SECTIONS.items()
        for key, default in asdict(kind()).items()
        if not isinstance(default, tuple)
    }


def _read_toml(path: Path) -> dict[str, Any]:
    lines = text_lines(path.read_bytes())
    try:
        return tomllib.loads("\n".join(lines), parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        at = re.search(r"at line (\d+)", str(error))
        quoted = f": {lines[int(at[1]) - 1][:80]!r}" if at else ""
        raise InputError(f"not valid TOML: {error}{quoted}") from None


def _check_classes(config: Config) -> None:
    for each in config.classes:
        if not (each.expiries or each.symbols):
            raise InputError(
                f"class {each.root} has no series: give it expiries and strikes, "
                "or rows in instruments.file"
            )
        if each.close and not (config.schedule and config.schedule.open < each.close):
            raise InputError(f"class {each.root}: close needs a [schedule] that opens before it")


def _check_participants_classes(config: Config) -> None:
    roots = [each.root for each in config.classes]
    for participant in config.participants:
        for root in participant.drill_through_ticks:
            if root not in roots:
                raise InputError(
                    f"participant {participant.comp_id}: drill_through_ticks names {root!r}, "
                    f"which is not a class; {suggestion(root, roots)}"
                )


def _check_drop_copies(config: Config) -> None:
    firms = [each.firm for each in config.participants]
    for copy in config.drop_copies:
        if copy.firm not in firms:
            problem = f"no participant has firm {copy.firm!r}; {suggestion(copy.firm, firms)}"
            raise InputError(f"drop copy {copy.comp_id}: {problem}")


def _with_variables(config: Config, environment: Mapping[str, str]) -> Config:
    given = {name: at for name, at in variable_names().items() if environment.get(name)}
    for section, kind in _SCALAR_SECTIONS.items():
        names = {name: key for name, (home, key) in given.items() if home == section}
        if not names:
            continue
        old = getattr(config, section) or kind()
        values = asdict(old) | {key: environment[name] for name, key in names.items()}
        try:
            new = convert(values, kind, from_text=True)
            config = replace(config, **{section: new})
        except InputError as error:
            blamed = [name for name, key in names.items() if str(error).startswith(key)]
            raise InputError(f"{', '.join(blamed or names)}: {error}") from None
    return config

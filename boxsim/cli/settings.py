"""Reads the config: the file if there is one, then BOXSIM_ variables, then the built-in rest."""

import codecs
import re
import tomllib
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

import msgspec

from boxsim.model.builtin import with_builtins
from boxsim.model.config import Config, Fix, Hsvf, Network, Rules, Schedule, Section
from boxsim.model.decoding import InputError, convert, suggestion

_SCALAR_SECTIONS: dict[str, type[Section]] = {
    "network": Network,
    "fix": Fix,
    "hsvf": Hsvf,
    "rules": Rules,
    "schedule": Schedule,
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def load_config(path: Path | None, environment: Mapping[str, str], today: date) -> Config:
    try:
        config = with_builtins(convert(_read_toml(path) if path else {}, Config), today)
        _check_participants_classes(config)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    config = _with_variables(config, environment)
    for each in config.classes:
        if each.close and not (config.schedule and config.schedule.open < each.close):
            raise InputError(
                f"{path}: class {each.root}: close needs a [schedule] that opens before it"
            )
    return config


def variable_names() -> dict[str, tuple[str, str]]:
    """Map each variable to the section and key that it sets."""
    return {
        f"BOXSIM_{section}_{key}".upper(): (section, key)
        for section, kind in _SCALAR_SECTIONS.items()
        for key, default in msgspec.structs.asdict(kind()).items()
        if not isinstance(default, tuple)
    }


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(error.strerror) from None
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark))
    try:
        text = data.decode(next(marked, "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(f"line {line} is not UTF-8: save the file as UTF-8") from None
    if "\0" in text:
        raise InputError("this is not UTF-8 text: save the file as UTF-8")
    lines = re.split("\r\n|\r|\n", text)
    try:
        return tomllib.loads("\n".join(lines), parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        at = re.search(r"at line (\d+)", str(error))
        quoted = f": {lines[int(at[1]) - 1][:80]!r}" if at else ""
        raise InputError(f"not valid TOML: {error}{quoted}") from None


def _check_participants_classes(config: Config) -> None:
    roots = [each.root for each in config.classes]
    for participant in config.participants:
        for root in participant.drill_through_ticks:
            if root not in roots:
                raise InputError(
                    f"participant {participant.comp_id}: drill_through_ticks names {root!r}, "
                    f"which is not a class; {suggestion(root, roots)}"
                )


def _with_variables(config: Config, environment: Mapping[str, str]) -> Config:
    given = {name: at for name, at in variable_names().items() if environment.get(name)}
    for section, kind in _SCALAR_SECTIONS.items():
        names = {name: key for name, (home, key) in given.items() if home == section}
        if not names:
            continue
        old = getattr(config, section) or kind()
        values = msgspec.structs.asdict(old) | {
            key: environment[name] for name, key in names.items()
        }
        try:
            new = convert(values, kind, from_text=True)
            config = msgspec.structs.replace(config, **{section: new})
        except InputError as error:
            blamed = [name for name, key in names.items() if str(error).startswith(key)]
            raise InputError(f"{', '.join(blamed or names)}: {error}") from None
    return config

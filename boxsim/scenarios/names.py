"""Looks up what a scenario's names refer to, so that a misspelled one is found before it plays."""

import re
from collections.abc import Callable, Collection

from boxsim.config.sections import Config
from boxsim.model.errors import InputError, quoted, suggestion
from boxsim.model.instruments import Leg, normalise
from boxsim.model.reasons import RefusedError
from boxsim.scenarios.syntax.forms import Form, Values
from boxsim.scenarios.syntax.scenario import Spelling

_ROLES = ("agency", "primary", "buyer", "seller", "book")
_BOTS = {
    "market_maker": "BOT-MM",
    "taker": "BOT-TAKER",
    "initiator": "BOT-INITIATOR",
    "responder": "BOT-RESPONDER",
}
"""The host adds these participants itself, so no config has them."""
_TERM = re.compile(r"([-+]?)(\d{0,6})([A-Za-z]\w*)")


class Names:
    def __init__(self, config: Config, series: dict[str, str]) -> None:
        self._series = series
        self._firms = [each.comp_id for each in config.participants]
        self._firms += [each.comp_id for each in config.drop_copies]
        bots = [_BOTS[each] for each in config.bots.running() if each in _BOTS]
        self._orders = [*_ROLES, *self._firms, *bots]
        self.spellings: dict[tuple[Leg, ...], Spelling] = {}
        roots = [each.root for each in config.classes]
        self._lookups: dict[str, Callable[[str], object]] = {
            "FIRM": lambda name: _known(name, self._firms, "participant", "FIRM is a participant"),
            "CLASS": lambda name: _known(name, roots, "class", "NAME is CLASS DATE STRIKE call"),
            "ORDER": lambda name: _known(name, self._orders, "order so far", "..., as NAME"),
            "SERIES": self._one_series,
            "INSTRUMENT": self._instrument,
            "NAME": self._new_order,
        }

    def resolved(self, form: Form, values: Values) -> Values:
        return {
            key: lookup(value) if (lookup := self._lookups.get(form.keys[key])) else value
            for key, value in values.items()
        }

    def _new_order(self, name: str) -> str:
        if name.lower() in map(str.lower, self._orders):
            raise InputError(f"the name {name!r} is taken: give this order another")
        self._orders.append(name)
        return name

    def _one_series(self, text: str) -> Spelling:
        if len((spelling := self._instrument(text)).legs) > 1:
            raise InputError(f"{quoted(text)} is a strategy, and this line takes a series")
        return spelling

    def _instrument(self, text: str) -> Spelling:
        name = text.replace(" ", "")
        terms = [_TERM.fullmatch(each) for each in re.split("(?<=.)(?=[-+])", name)]
        if not all(terms):
            raise InputError(f"{quoted(text)} should be a series' name, or such as A+B or A-2B")
        legs = tuple(self._leg(*term.groups()) for term in terms if term)
        new = _spelling(name, legs)
        first = self.spellings.setdefault(new.listed_legs, new)
        if first.sign != new.sign:
            raise InputError(f"{name} is {first} turned round: write it one way throughout")
        return first

    def _leg(self, sign: str, ratio: str, name: str) -> Leg:
        name = _known(name, self._series, "series", "NAME is CLASS DATE STRIKE call|put")
        return Leg(self._series[name], int(sign + (ratio or "1")))


def _spelling(name: str, legs: tuple[Leg, ...]) -> Spelling:
    if len(legs) == 1 and legs[0].ratio != 1:
        raise InputError(f"{name}: a series on its own takes no sign or ratio")
    try:
        listed_legs, factor = normalise(legs)
    except RefusedError:  # A series; or no valid strategy, whose refusal may be what is expected.
        return Spelling(name, legs, legs)
    if abs(factor) != 1:
        raise InputError(f"{name}: divide the ratios by {abs(factor)}")
    return Spelling(name, legs, listed_legs, factor)


def _known(name: str, known: Collection[str], what: str, declared_by: str) -> str:
    if name in known:
        return name
    if alike := [each for each in known if each.lower() == name.lower()]:
        return alike[0]
    advice = f"{suggestion(name, known)} " if known else ""
    raise InputError(f"{quoted(name)} is no {what}; {advice}(to name one: {declared_by})")

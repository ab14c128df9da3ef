"""Declares certification cases: a title, the profiles that must pass, and a script."""

from collections.abc import Callable
from dataclasses import dataclass

from boxsim.certify.exam import Exam
from boxsim.schema.certification import Profile

Script = Callable[[Exam], None]
Profiles = frozenset[Profile]

AGENCY = frozenset({Profile.AGENCY})
PROPRIETARY = frozenset({Profile.PROPRIETARY})
MAKERS = frozenset({Profile.MARKET_MAKING})
PRINCIPALS = PROPRIETARY | MAKERS
EVERYONE = AGENCY | PRINCIPALS
NOBODY: Profiles = frozenset()


@dataclass(frozen=True)
class Case:
    id: str
    title: str
    topic: str
    offered_to: Profiles
    mandatory_for: Profiles
    script: Script


class Topic:
    def __init__(self, name: str) -> None:
        self._name = name
        self.cases: list[Case] = []

    def case(
        self, title: str, *, must: Profiles = EVERYONE, only: Profiles = EVERYONE
    ) -> Callable[[Script], Script]:
        """Add a case, named after its function. It is optional for those who need not pass it."""

        def add(script: Script) -> Script:
            case_id = script.__name__.replace("_", "-")
            self.cases.append(Case(case_id, title, self._name, only, must & only, script))
            return script

        return add

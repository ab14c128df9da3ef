"""What a case is, and the ways in which it can end early."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from boxsim.model.certification import Difference, Profile

if TYPE_CHECKING:
    from boxsim.certify.exam import Exam

Script = Callable[["Exam"], None]
Profiles = frozenset[Profile]

AGENCY = frozenset({Profile.AGENCY})
PROPRIETARY = frozenset({Profile.PROPRIETARY})
MAKERS = frozenset({Profile.MARKET_MAKING})
PRINCIPALS = PROPRIETARY | MAKERS
EVERYONE = AGENCY | PRINCIPALS
NOBODY: Profiles = frozenset()


class ClientError(Exception):
    """Your client did wrong, and the case fails."""

    def __init__(self, problem: str, differences: Iterable[Difference] = ()) -> None:
        super().__init__(problem)
        self.differences = tuple(differences)


class StagingError(Exception):
    """This host cannot play the case. That is not the client's fault, so the case is skipped."""


class InterruptError(Exception):
    """The tester has skipped the case, retried it or stopped the run."""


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

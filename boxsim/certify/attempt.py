"""Runs one certification case once, and gives its result."""

from time import monotonic

from msgspec.structs import replace

from boxsim.certify.case import Case
from boxsim.certify.dialogue import Dialogue, Tester
from boxsim.certify.errors import ClientError, StagingError
from boxsim.certify.exam import Exam
from boxsim.certify.participants import Participants
from boxsim.certify.staging import StagedMarket
from boxsim.certify.transcript import Transcript
from boxsim.schema.certification import CaseFailure, CaseResult, Difference, Plan
from boxsim.testing import ApiClient, ApiError

_MESSAGES_SHOWN = 30
_LONGEST_TEXT = 2_000


class CaseRunner:
    def __init__(
        self, api: ApiClient, plan: Plan, participants: Participants, tester: Tester
    ) -> None:
        self._api = api
        self._plan = plan
        self._participants = participants
        self._tester = tester
        self._transcript = Transcript(api, participants.session)

    def attempt(self, case: Case, result: CaseResult) -> CaseResult:
        """Raises InterruptError if the tester cuts it short."""
        started_s = monotonic()
        dialogue = Dialogue(self._transcript, self._tester, self._plan)
        try:
            self._play(case, dialogue)
            result = replace(result, status="passed")
        except ClientError as error:
            result = replace(result, status="failed", failure=_failure(error, dialogue))
        except (StagingError, ApiError) as error:
            note = _inert(f"It could not be staged: {error}")
            result = replace(result, status="skipped", note=note)
        return replace(result, seconds=round(monotonic() - started_s, 3))

    def _play(self, case: Case, dialogue: Dialogue) -> None:
        with StagedMarket(self._api, *self._participants, self._tester.pause) as market:
            exam = Exam(market, dialogue, self._plan.profile)
            self._transcript.start_afresh()
            if not market.is_logged_on():
                exam.log_on()
            try:
                case.script(exam)
            except (StagingError, ApiError):
                dialogue.look(lambda _: False)  # The client may have upset the staging itself.
                raise
            finally:
                self._tester.show(None)
            dialogue.look(lambda _: False)


def _failure(error: ClientError, dialogue: Dialogue) -> CaseFailure:
    return CaseFailure(
        dialogue.instruction,
        _inert(str(error)),
        tuple(
            Difference(each.name, _inert(each.expected), _inert(each.actual))
            for each in error.differences
        ),
        tuple(_inert(line.shown()) for line in dialogue.transcript.lines[-_MESSAGES_SHOWN:]),
    )


def _inert(text: str) -> str:
    """Spell a client's text in printable ASCII, which XML and any terminal can hold."""
    cut = text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}..."
    return cut.encode("unicode_escape").decode("ascii")

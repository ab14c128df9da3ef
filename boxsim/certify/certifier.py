"""Starts, stops and reports on a host's certification run, for the control API."""

from itertools import count
from threading import Lock

from boxsim.certify import reports
from boxsim.certify.participants import choose_participants
from boxsim.certify.run import Run
from boxsim.schema.certification import Certification, Plan, Progress, RunError
from boxsim.testing import ApiClient

_LOOPBACKS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


class Certifier:
    """Holds the latest run. Its methods may block on the host's API: keep them off its loop."""

    def __init__(self, address: str, port: int, token: str) -> None:
        self._api = ApiClient(port, host=_LOOPBACKS.get(address, address), token=token)
        self._step_numbers = count(1)
        self._starting = Lock()
        self._run: Run | None = None

    def view(self) -> Certification:
        """Neither this nor `progress` blocks."""
        return self._run.view() if self._run else Certification()

    def progress(self) -> Progress:
        return self._run.progress() if self._run else Progress()

    def start(self, plan: Plan) -> Certification:
        with self._starting:
            if self.progress().status not in ("idle", "finished"):
                raise RunError("a run is going on: stop it with DELETE /api/certification")
            self._run = Run(
                self._api, plan, choose_participants(plan, self._api.sessions()), self._step_numbers
            )
        return self.view()

    def stop(self) -> Certification:
        if self._run:
            self._run.stop()
        return self.view()

    def skip(self, case_id: str) -> Certification:
        self._latest().skip(case_id)
        return self.view()

    def retry(self, case_id: str) -> Certification:
        with self._starting:
            self._latest().retry(case_id)
        return self.view()

    def html(self) -> str:
        return reports.as_html(self._latest().view())

    def junit(self) -> str:
        return reports.as_junit(self._latest().view())

    def _latest(self) -> Run:
        if self._run is None:
            raise RunError("there is no run: start one with POST /api/certification")
        return self._run

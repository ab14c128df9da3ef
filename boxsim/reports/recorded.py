"""Makes a day's reports from a data folder, as its host would have."""

from datetime import date

from boxsim.history.projection import Projection
from boxsim.history.step_log import StepLog
from boxsim.history.timelines import Timelines
from boxsim.journal.recording import Recording
from boxsim.journal.storage import Storage
from boxsim.model.commands import AdmitParticipant, PassTime, Restart
from boxsim.reports.day import DayReports
from boxsim.reports.firms import Firms


def recorded_reports(recording: Recording, day: date | None) -> DayReports:
    firm_of: dict[str, str] = {}
    projection, firms = Projection(StepLog(Storage())), Firms(firm_of.__getitem__)
    reports = DayReports(projection, Timelines(), firms)
    for step in recording.steps(day):
        if isinstance(step.command, AdmitParticipant):
            firm_of[step.command.participant] = step.command.firm
        elif isinstance(step.command, Restart) or (step.number, step.command) == (1, PassTime()):
            firm_of |= {each.comp_id: each.firm for each in recording.config.participants}
            firms.affiliate(recording.config.participants)
        projection.on_step(step)
    return reports

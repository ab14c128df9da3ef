"""Works a day's reports out from a data folder, as its host would have."""

from datetime import date

from boxsim.history.projection import Activity
from boxsim.history.step_log import Backlog
from boxsim.history.timelines import Stories
from boxsim.journal.recording import Recording
from boxsim.journal.storage import Storage
from boxsim.model.commands import AdmitParticipant, PassTime, Restart
from boxsim.reports.day import DayReports
from boxsim.reports.firms import Firms


def recorded_reports(recording: Recording, day: date | None) -> DayReports:
    firm_of: dict[str, str] = {}
    activity, firms = Activity(Backlog(Storage())), Firms(firm_of.__getitem__)
    reports = DayReports(activity, Stories(), firms)
    for step in recording.steps(day):
        if isinstance(step.command, AdmitParticipant):
            firm_of[step.command.participant] = step.command.firm
        elif isinstance(step.command, Restart) or (step.number, step.command) == (1, PassTime()):
            firm_of |= {each.comp_id: each.firm for each in recording.config.participants}
            firms.affiliate(recording.config.participants)
        activity.on_step(step)
    return reports

"""`boxsim replay`: prints whether a journal's commands give the same events again."""

from collections.abc import Iterator
from itertools import zip_longest

from boxsim.core.replay import Difference, first_difference
from boxsim.journal.recording import Recording
from boxsim.model.errors import printable
from boxsim.model.times import eastern


def verify(recording: Recording) -> bool:
    if difference := first_difference(recording):
        print("\n".join(map(printable, _explained(difference))), flush=True)
        return False
    days = ", ".join(map(str, recording.days))
    print(f"{recording.steps_read:,} commands of {days} gave the same events again.", flush=True)
    return True


def _explained(difference: Difference) -> Iterator[str]:
    step = difference.recorded
    yield f"Command {step.number:,}, at {eastern(step.time_ns)}, now gives other events."
    yield f"  command:  {step.command!r:.600}"
    old, new = next(
        pair for pair in zip_longest(step.events, difference.events) if pair[0] != pair[1]
    )
    yield f"  recorded: {old or 'nothing more'!s:.600}"
    yield f"  now:      {new or 'nothing more'!s:.600}"
    yield "The recorded events stand: a host still opens this folder with them."

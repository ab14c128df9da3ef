"""Times are nanoseconds since the Unix epoch. The market's own day is US Eastern."""

from datetime import datetime
from zoneinfo import ZoneInfo

MILLISECOND_NS = 1_000_000
SECOND_NS = 1_000_000_000
EASTERN = ZoneInfo("America/New_York")


def eastern(time_ns: int) -> datetime:
    seconds, rest_ns = divmod(time_ns, SECOND_NS)
    return datetime.fromtimestamp(seconds, EASTERN).replace(microsecond=rest_ns // 1_000)

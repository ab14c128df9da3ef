"""A deadline is a time in nanoseconds, or None where nothing is due."""


def sooner(one_ns: int | None, other_ns: int | None) -> int | None:
    return one_ns if other_ns is None or (one_ns is not None and one_ns < other_ns) else other_ns

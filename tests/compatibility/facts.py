"""How a fact about the public surface is written, and when later code still bears it out.

A fact is one line, `kind subject: claim`. Most hold only if today's listing has the very same line.
Those whose claim is one of these verbs and a list leave room for what harms no caller:

    takes, offers           today's list may have more
    needs only, gives only  today's list may have less
    in order                today's list may have more at its end

In a subject, `[]` stands for each item of a list, and `{}` for each value of a mapping.
"""

from collections import defaultdict

_RULES = {
    "takes": lambda then, now: set(then) <= set(now),
    "offers": lambda then, now: set(then) <= set(now),
    "needs only": lambda then, now: set(then) >= set(now),
    "gives only": lambda then, now: set(then) >= set(now),
    "in order": lambda then, now: then == now[: len(then)],
}


def listed(subject, verb, items):
    """Write a fact whose claim is a verb and a list."""
    assert verb in _RULES
    items = list(items) if verb == "in order" else sorted(set(items))
    return f"{subject}: {verb} [{' | '.join(items)}]"


def broken(recorded, today):
    """Return the recorded facts that no longer hold, each with today's rival if it has one."""
    today, lists = set(today), defaultdict(list)
    for fact in sorted(today):
        subject, verb, items = _parts(fact)
        lists[subject, verb].append((items, fact.partition(": ")[2]))
    problems = []
    for fact in sorted(set(recorded) - today):
        subject, verb, then = _parts(fact)
        rivals = lists[subject, verb]
        if not (verb in _RULES and any(_RULES[verb](then, now) for now, _ in rivals)):
            problems.append(fact + "".join(f"\n    now: {claim}" for _, claim in rivals))
    return problems


def _parts(fact):
    subject, _, claim = fact.partition(": ")
    verb, _, items = claim.partition(" [")
    if verb not in _RULES:
        return subject, claim.split()[0], []
    return subject, verb, items[:-1].split(" | ") if items != "]" else []

"""The console's routes for FIX sessions and their messages, with each field explained."""

import re
import sys
from collections import deque
from datetime import datetime
from typing import Literal

from litestar import get, post
from litestar.params import FromQuery

from boxsim.gateways.control.calls import Body, Exchange
from boxsim.gateways.control.routes.console.paging import Page, row_after, rows_of
from boxsim.gateways.control.routes.sessions import session_named, session_view
from boxsim.schema import views
from boxsim.wire.fix.dictionary import meanings
from boxsim.wire.fix.explain import explain, problems
from boxsim.wire.fix.framing import SOH

_MESSAGES_SHOWN = 100
_MOST_CHARACTERS = 8_192
"""However it is escaped, this much fits in the body of a request to explain it."""
_REJECT = re.compile("\x01(35=[39j]|150=8|297=5)\x01")
_HEARTBEAT = re.compile("\x0135=[01]\x01")
_REASON_TAGS = ("373", "380", "103", "300")
_SUMMARY_TAGS = ("11", "117", "150", "54", "38")


class Sessions(views.View, frozen=True):
    more: bool
    rows: list[views.Session]


class MessageRow(views.View, frozen=True):
    time: datetime
    direction: Literal["received", "sent"]
    sequence: str
    type: str
    summary: str
    reject: str | None
    """Why, if the message is a reject of any kind."""
    text: str
    omitted: int
    """How many characters are cut from the end of a long text."""


class MessageText(Body):
    text: str


class NamedField(views.View, frozen=True):
    tag: str
    name: str
    value: str
    meaning: str
    depth: int


class Explanation(views.View, frozen=True):
    fields: list[NamedField]
    problems: list[str]


@get("/api/console/sessions")
async def read_session_page(exchange: Exchange, page: Page = 0) -> Sessions:
    """Give a page of the FIX sessions."""
    sessions = list(exchange.fix.sessions.values())
    rows = [session_view(exchange, each) for each in sessions[rows_of(page)]]
    return Sessions(bool(sessions[row_after(page)]), rows)


@get("/api/console/messages")
async def read_message_rows(
    exchange: Exchange,
    session: FromQuery[str],
    show: FromQuery[Literal["all", "no-heartbeats", "rejects"]] = "all",
) -> list[MessageRow]:
    """Sum up a session's latest messages, newest first."""
    least = _MESSAGES_SHOWN if show == "all" else sys.maxsize
    messages = exchange.fix.traffic[session_named(exchange, session).comp_id].latest(least)
    if show == "rejects":
        messages = (each for each in messages if _REJECT.search(each.text))
    elif show == "no-heartbeats":
        messages = (each for each in messages if not _HEARTBEAT.search(each.text))
    return [_row(each) for each in reversed(deque(messages, _MESSAGES_SHOWN))]


@post("/api/console/explain", status_code=200)
async def explain_message(data: MessageText) -> Explanation:
    """Name each field of a FIX message, and say what is wrong with it."""
    fields = [
        NamedField(each.tag, each.name, str(each.value), each.meaning, each.depth)
        for each in explain(data.text)
    ]
    return Explanation(fields, problems(data.text))


def _row(message: views.FixMessage) -> MessageRow:
    text = message.text[:_MOST_CHARACTERS]
    values = dict(pair.partition("=")[::2] for pair in reversed(text.split(SOH)))

    def words(*tags: str) -> list[str]:
        given = (tag for tag in tags if tag in values)
        return [meanings(int(tag)).get(values[tag], values[tag]) for tag in given]

    summary = words(*_SUMMARY_TAGS) + [f"at {price}" for price in words("44")] + words("58")
    return MessageRow(
        message.time,
        message.direction,
        values.get("34", ""),
        "".join(words("35")),
        " ".join(summary),
        ": ".join(words("11", "58") if "58" in values else words("11", *_REASON_TAGS))
        if _REJECT.search(text)
        else None,
        text,
        len(message.text) - len(text),
    )

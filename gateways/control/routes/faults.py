"""The routes that inject, list and clear faults on FIX sessions and feed lines."""

from litestar import delete, get, post
from litestar.exceptions import HTTPException
from msgspec.structs import replace

from boxsim.gateways.control.calls import Exchange
from boxsim.gateways.control.routes.sessions import session_named
from boxsim.model.errors import suggestion
from boxsim.schema.faults import NEED_LOGON, Fault


@post("/api/faults", status_code=200)
async def inject_fault(exchange: Exchange, data: Fault) -> list[Fault]:
    """Do something wrong to a FIX session, or to a UDP line of the feed."""
    if data.session is None:
        for name in _lines(exchange, data.line):
            exchange.lines[name].faults.arm(replace(data, line=name))
    else:
        session = session_named(exchange, data.session)
        if data.kind in NEED_LOGON and not session.is_logged_on():
            raise HTTPException(f"{data.session} is not logged on", status_code=409)
        exchange.fix.inject(session, data)
        exchange.sequencer.flush()
    return _armed(exchange)


@get("/api/faults")
async def read_faults(exchange: Exchange) -> list[Fault]:
    """List the faults that are still to come, each with what is left of its count."""
    return _armed(exchange)


@delete("/api/faults", status_code=200)
async def clear_faults(exchange: Exchange) -> list[Fault]:
    """Clear them all, and send whatever they have held back."""
    for line in exchange.lines.values():
        line.clear_faults()
    exchange.fix.clear_faults()
    return _armed(exchange)


def _lines(exchange: Exchange, name: str | None) -> list[str]:
    if not (names := list(exchange.lines)):
        raise HTTPException("there is no UDP line: add one to [[hsvf_lines]]", status_code=409)
    if name not in (None, *names):
        detail = f"there is no line {name}; {suggestion(name or '', names)}"
        raise HTTPException(detail, status_code=404)
    return [name] if name else names


def _armed(exchange: Exchange) -> list[Fault]:
    armed = [session.faults for session in exchange.fix.sessions.values()]
    armed += [line.faults for line in exchange.lines.values()]
    return [fault for each in armed for fault in each.values()]

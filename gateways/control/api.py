"""The control API, and its routes for the host itself.

Handlers are coroutines, so they run on the matching loop itself. Each returns only after its
effects have been written to the FIX and feed sockets.
"""

import asyncio
from collections.abc import Callable
from typing import Annotated, Any

from litestar import Litestar, Response, Router, get, post
from litestar.exceptions import HTTPException
from msgspec import Meta

from boxsim.core.clock import ManualClock
from boxsim.core.sequencer import Sequencer
from boxsim.model.decoding import InputError
from boxsim.model.reasons import RefusedError
from boxsim.model.times import MILLISECOND_NS, eastern
from gateways.control import away, day, operations
from gateways.control.calls import AnyRequest, Body, answer_bad_input, answer_refusal, read

MAX_BODY_BYTES = 65_536
_DAY_MS = 86_400_000


class Advance(Body):
    ms: Annotated[int, Meta(ge=0, le=366 * _DAY_MS)]


def create_app(sequencer: Sequencer, turns_owed: Callable[[], int]) -> Litestar:
    """Some routes listen to the sequencer, so this comes before its first step.

    `turns_owed` counts the turns of the loop that the other sockets need for what they owe.
    """

    async def wait_for_sockets(response: Response[Any]) -> Response[Any]:
        # Counted once, so that later traffic cannot hold the answer up. The extra turn is for
        # uvloop, which may put off a write until the end of the turn that made it.
        for _ in range(turns_owed() + 1):
            await asyncio.sleep(0)
        return response

    def clock_state() -> dict[str, str]:
        return {
            "clock": "manual" if isinstance(sequencer.clock, ManualClock) else "real",
            "time": eastern(sequencer.now_ns()).isoformat(timespec="milliseconds"),
        }

    @get("/healthz")
    async def healthz() -> dict[str, str]:
        return {"status": "ok", **clock_state()}

    @post("/api/clock/advance", status_code=200)
    async def advance_clock(request: AnyRequest) -> dict[str, str]:
        if not isinstance(sequencer.clock, ManualClock):
            detail = "the clock is real: start the host with --clock manual"
            raise HTTPException(detail, status_code=409)
        advance = await read(request, Advance)
        sequencer.advance(advance.ms * MILLISECOND_NS)
        return clock_state()

    market_routes = (route for each in (away, day, operations) for route in each.routes(sequencer))
    calls = Router(
        "/", route_handlers=[advance_clock, *market_routes], after_request=wait_for_sockets
    )
    return Litestar(
        [healthz, calls],
        exception_handlers={InputError: answer_bad_input, RefusedError: answer_refusal},
        request_max_body_size=MAX_BODY_BYTES,
        openapi_config=None,
        logging_config=None,
    )

"""The control API's routes.

Handlers are coroutines, so they run on the matching loop itself. Each returns only after its
effects have been written to the FIX and feed sockets.
"""

from decimal import Decimal
from typing import Annotated, Any, TypeVar

from litestar import Litestar, Request, Response, get, post, put
from litestar.exceptions import HTTPException
from msgspec import DecodeError, Meta, Struct, json

from boxsim.core.clock import ManualClock
from boxsim.core.sequencer import Sequencer
from boxsim.model.commands import AwaySide, SetAwayQuote
from boxsim.model.decoding import InputError, convert
from boxsim.model.events import Rejected
from boxsim.model.instruments import Series
from boxsim.model.prices import scaled
from boxsim.model.reasons import Reason
from boxsim.model.terms import AWAY_EXCHANGES
from boxsim.model.times import MILLISECOND_NS, eastern

T = TypeVar("T")
AnyRequest = Request[Any, Any, Any]
Size = Annotated[int, Meta(ge=0, le=999_999_999)]

MAX_BODY_BYTES = 65_536
_DAY_MS = 86_400_000
_JSON = json.Decoder(float_hook=Decimal)


class Advance(Struct, forbid_unknown_fields=True):
    ms: Annotated[int, Meta(ge=0, le=366 * _DAY_MS)]


class AwayQuote(Struct, forbid_unknown_fields=True):
    series: str
    exchange: str
    bid: Decimal | None = None
    bid_size: Size | None = None
    bid_available: Size | None = None
    ask: Decimal | None = None
    ask_size: Size | None = None
    ask_available: Size | None = None


def create_app(sequencer: Sequencer) -> Litestar:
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
        advance = await _read(request, Advance)
        sequencer.advance(advance.ms * MILLISECOND_NS)
        return clock_state()

    @put("/api/away-quotes")
    async def set_away_quote(request: AnyRequest) -> dict[str, str]:
        command = _away_command(await _read(request, AwayQuote))
        events = sequencer.submit(command)
        sequencer.flush()
        if events and isinstance(rejected := events[0], Rejected):
            unknown = rejected.reason is Reason.UNKNOWN_INSTRUMENT
            raise HTTPException(rejected.text, status_code=404 if unknown else 400)
        return {"series": command.series, "exchange": command.exchange}

    return Litestar(
        [healthz, advance_clock, set_away_quote],
        exception_handlers={InputError: _bad_request},
        request_max_body_size=MAX_BODY_BYTES,
        openapi_config=None,
        logging_config=None,
    )


async def _read(request: AnyRequest, kind: type[T]) -> T:
    try:
        data = _JSON.decode(await request.body())
    except (DecodeError, ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"the body is not JSON: {error}") from None
    return convert(data, kind)


def _away_command(quote: AwayQuote) -> SetAwayQuote:
    try:
        series = Series.parse(quote.series)
    except ValueError as error:
        raise InputError(f"series: {error}") from None
    if quote.exchange not in AWAY_EXCHANGES:
        raise InputError(
            f"exchange: expected an OPRA code, one of {''.join(sorted(AWAY_EXCHANGES))}"
        )
    return SetAwayQuote(
        series.symbol,
        quote.exchange,
        _away_side("bid", quote.bid, quote.bid_size, quote.bid_available),
        _away_side("ask", quote.ask, quote.ask_size, quote.ask_available),
    )


def _away_side(
    name: str, price: Decimal | None, size: int | None, available: int | None
) -> AwaySide | None:
    if size == 0 or (price is None and size is None):  # As on OPRA, size zero is no quote.
        return None
    if price is None or size is None:
        raise InputError(f"{name} and {name}_size go together")
    if (price_cents := scaled(price, 2)) is None:
        raise InputError(f"{name}: expected a price in whole cents, not {price}")
    return AwaySide(price_cents, size, available)


def _bad_request(_: AnyRequest, error: Exception) -> Response[dict[str, object]]:
    return Response({"status_code": 400, "detail": str(error)}, status_code=400)

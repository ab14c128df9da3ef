"""What every route shares: reading a body, carrying out a command, and answering a failure."""

from decimal import Decimal
from typing import Any, TypeVar

from litestar import Request, Response
from msgspec import DecodeError, Struct, json

from boxsim.core.sequencer import Sequencer
from boxsim.model.commands import Command
from boxsim.model.decoding import InputError, convert
from boxsim.model.instruments import Series
from boxsim.model.reasons import Reason, RefusedError

T = TypeVar("T")
AnyRequest = Request[Any, Any, Any]
Answer = dict[str, object]

_JSON = json.Decoder(float_hook=Decimal)
_STATUS_CODES = {
    Reason.INVALID_DAY: 400,
    Reason.INVALID_PRICE: 400,
    Reason.UNKNOWN_INSTRUMENT: 404,
    Reason.UNKNOWN_ORDER: 404,
    Reason.UNKNOWN_PARTICIPANT: 404,
    Reason.UNKNOWN_TRADE: 404,
}
_CONFLICT = 409


class Body(Struct, forbid_unknown_fields=True, rename={"root": "class"}):
    pass


async def read(request: AnyRequest, kind: type[T]) -> T:
    try:
        data = _JSON.decode(await request.body() or b"{}")
    except (DecodeError, ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"the body is not JSON: {error}") from None
    return convert(data, kind)


def read_series(symbol: str) -> Series:
    try:
        return Series.parse(symbol)
    except ValueError as error:
        raise InputError(f"series: {error}") from None


def carry_out(sequencer: Sequencer, command: Command) -> None:
    sequencer.require(command)
    sequencer.flush()


def answer_bad_input(_: AnyRequest, error: InputError) -> Response[Answer]:
    return _failure(400, Reason.INVALID_FIELD, str(error))


def answer_refusal(_: AnyRequest, refusal: RefusedError) -> Response[Answer]:
    return _failure(_STATUS_CODES.get(refusal.reason, _CONFLICT), refusal.reason, refusal.text)


def _failure(status_code: int, reason: Reason, detail: str) -> Response[Answer]:
    answer: Answer = {"status_code": status_code, "reason": reason, "detail": detail}
    return Response(answer, status_code=status_code)

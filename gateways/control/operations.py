"""The operator's routes: cancels, busts, new series, drill-through values and locks."""

from litestar import post, put
from litestar.handlers import HTTPRouteHandler

from boxsim.core.sequencer import Sequencer
from boxsim.core.tape import Tape
from boxsim.model.commands import ListSeries, OperatorCancel, SetDrillThrough, SetLock
from boxsim.model.config import Ticks
from boxsim.model.decoding import InputError
from gateways.control.calls import Answer, AnyRequest, Body, carry_out, read, read_series


class NewSeries(Body):
    series: str


class DrillThrough(Body):
    ticks: Ticks | None
    root: str | None = None
    participant: str | None = None
    complex: bool = False


class Lock(Body):
    participant: str
    locked: bool


def routes(sequencer: Sequencer) -> list[HTTPRouteHandler]:
    tape = Tape()
    sequencer.add_listener(tape)

    @post("/api/orders/{order_id:int}/cancel", status_code=200)
    async def cancel_order(order_id: int) -> Answer:
        carry_out(sequencer, OperatorCancel(order_id))
        return {"order": order_id}

    @post("/api/trades/{trade_id:int}/bust", status_code=200)
    async def bust_trade(trade_id: int) -> Answer:
        sequencer.submit_fresh(lambda: tape.bust(trade_id))
        sequencer.flush()
        return {"trade": trade_id}

    @post("/api/series", status_code=200)
    async def list_series(request: AnyRequest) -> Answer:
        series = read_series((await read(request, NewSeries)).series)
        carry_out(sequencer, ListSeries(series))
        return {"series": series.symbol}

    @put("/api/drill-through")
    async def set_drill_through(request: AnyRequest) -> DrillThrough:
        value = await read(request, DrillThrough)
        if value.complex == (value.root is not None):
            raise InputError('give either a "class", or "complex": true')
        if value.complex and value.participant is None:
            raise InputError("complex: only a participant has a value for Complex Orders")
        carry_out(sequencer, SetDrillThrough(value.participant, value.root, value.ticks))
        return value

    @put("/api/lock")
    async def set_lock(request: AnyRequest) -> Lock:
        lock = await read(request, Lock)
        carry_out(sequencer, SetLock(lock.participant, lock.locked))
        return lock

    return [cancel_order, bust_trade, list_series, set_drill_through, set_lock]

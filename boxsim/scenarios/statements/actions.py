"""Carries out the lines under `when`. An option's key is the control API's, where it has one."""

from decimal import Decimal
from typing import Any

from boxsim.config.conversion import convert
from boxsim.scenarios.context import Stage
from boxsim.scenarios.syntax.forms import Values
from boxsim.scenarios.syntax.scenario import Spelling
from boxsim.schema.faults import Fault

_UNITS_MS = {"ms": 1, "s": 1_000, "min": 60_000}


def order(
    stage: Stage,
    firm: str,
    side: str,
    instrument: Spelling,
    name: str | None = None,
    responds: str | None = None,
    **terms: Any,
) -> None:
    if "expires" in terms:
        terms.setdefault("duration", "gtd")
    if "directed_to" in terms:  # The API takes the firm's code, and not its CompID.
        terms["directed_to"] = stage.session(terms["directed_to"]).firm
    if responds:
        terms["auction"] = stage.latest_auction(instrument).number
    if name:
        terms["client_id"] = name
    body = _entry(firm, side in ("bids", "buys"), instrument) | terms
    stage.labels[stage.call("POST", "/api/orders", body)["id"]] = name


def change(stage: Stage, order: str, quantity: int, price: Decimal | None = None) -> None:
    path = f"/api/orders/{stage.order_id(order)}"
    sign = stage.spelling(stage.call("GET", path, None)["symbol"]).sign
    stage.call("PATCH", path, {"quantity": quantity, "price": price and price * sign})


def cancel(stage: Stage, order: str, by: str | None = None) -> None:
    path = f"/api/orders/{stage.order_id(order)}"
    if by:
        stage.call("POST", f"{path}/cancel", None)
    else:
        stage.call("DELETE", path, None)


def quote(stage: Stage, firm: str, series: Spelling, **sides: Any) -> None:
    body = {"participant": firm, "series": series.legs[0].series, **sides}
    stage.labels |= {each["id"]: None for each in stage.call("PUT", "/api/quotes", body)}


def away_quote(stage: Stage, series: Spelling, **terms: Any) -> None:
    stage.call("PUT", "/api/away-quotes", {"series": series.legs[0].series, **terms})


def auction(
    stage: Stage, firm: str, kind: str, side: str, instrument: Spelling, **terms: Any
) -> None:
    terms |= {"kind": "pip" if kind == "copip" else kind, "auto_match": "auto_match" in terms}
    initiator_buys = side == "sells"
    started = stage.call("POST", "/api/auctions", _entry(firm, initiator_buys, instrument) | terms)
    stage.labels |= dict.fromkeys((started["agency_order"], started["primary_order"]))


def improve(stage: Stage, price: Decimal, instrument: Spelling | None = None) -> None:
    stage.catch_up()
    latest = stage.latest_auction(instrument)
    body = {"price": price * stage.spelling(latest.symbol).sign}
    stage.call("PATCH", f"/api/auctions/{latest.id}/primary", body)


def cross(stage: Stage, firm: str, series: Spelling, **terms: Any) -> None:
    body = {"participant": firm, "series": series.legs[0].series, **terms}
    for each in stage.call("POST", "/api/crosses", body):
        stage.labels[each["id"]] = "buyer" if each["side"] == "buy" else "seller"


def pass_time(stage: Stage, count: int, unit: str) -> None:
    stage.call("POST", "/api/clock/advance", {"ms": count * _UNITS_MS[unit]})


def set_phase(stage: Stage, root: str, phase: str) -> None:
    stage.call("PUT", "/api/phase", {"class": root, "phase": phase})


def roll_day(stage: Stage) -> None:
    stage.call("POST", "/api/day/roll", None)


def bust(stage: Stage, number: int) -> None:
    stage.call("POST", f"/api/trades/{number}/bust", None)


def fault(stage: Stage, **terms: Any) -> None:
    stage.call("POST", "/api/faults", checked_fault(**terms))


def checked_fault(poss_dup: str | None = None, **terms: Any) -> Fault:
    return convert(terms | ({"poss_dup": True} if poss_dup else {}), Fault)


def clear_faults(stage: Stage) -> None:
    stage.call("DELETE", "/api/faults", None)


def _entry(firm: str, buys: bool, instrument: Spelling) -> Values:
    legs = instrument.legs
    named: Values = {"legs": legs} if len(legs) > 1 else {"symbol": legs[0].series}
    return {"participant": firm, "side": "buy" if buys else "sell", **named}

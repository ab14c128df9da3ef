"""Builds the reference client's FIX requests from a step's terms, all but their IDs."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from boxsim.testing._fix import requests
from boxsim.testing._fix.requests import Body
from boxsim.wire.fix.tags import Tag

Terms = Mapping[str, Any]

_TYPES = {"limit": "2", "market": "1", "box-top": "W", "market-on-opening": "O"}
_DURATIONS = {"day": "0", "gtc": "1", "fill-and-kill": "3", "gtd": "6", "session": "W"}
_ROUTINGS = {"route": "1", "do-not-route": "3"}
_KINDS = {"pip": "G", "facilitation": "C", "solicitation": "B"}


def order(terms: Terms) -> Body:
    body = requests.order(_trade(terms), terms["account"], terms.get("auction"))
    handling, expires = terms.get("handling", ""), terms.get("expires")
    if terms.get("closing"):
        body[Tag.OpenClose] = "C"
    return body | {
        Tag.OrdType: _TYPES[terms["type"]],
        Tag.TimeInForce: _DURATIONS[terms["duration"]],
        Tag.ExpireDate: expires and date.fromisoformat(expires),
        Tag.CombinedOrdType: _ROUTINGS.get(handling),
        Tag.ExecInst: "f" if handling == "iso" else None,
        Tag.Account: terms.get("clearing_account"),
        Tag.ClearingFirm: terms.get("clearing_firm"),
    }


def auction(terms: Terms) -> Body:
    limit = terms.get("auto_match_limit")
    options: Body = {Tag.QtyType: limit and "J", Tag.PriceImprovement: limit}
    return {**_trade(terms), Tag.AuctionType: _KINDS[terms["kind"]], **options}


def cross(terms: Terms) -> Body:
    return _trade({**terms, "side": "buy"}) | {Tag.AuctionType: "X"}


def definition(terms: Terms) -> Body:
    legs = []
    for symbol, ratio in terms["legs"].items():
        series = requests.named(symbol)
        legs.append(
            {
                Tag.UnderlyingSymbol: series[Tag.Symbol],
                Tag.UnderlyingSecurityType: "OPT",
                Tag.UnderlyingMaturityMonthYear: series[Tag.MaturityMonthYear],
                Tag.UnderlyingMaturityDay: series[Tag.MaturityDay],
                Tag.UnderlyingPutOrCall: series[Tag.PutOrCall],
                Tag.UnderlyingStrikePrice: series[Tag.StrikePrice],
                Tag.RatioQty: abs(ratio),
                Tag.Side: 1 if ratio > 0 else 2,
            }
        )
    return {Tag.SecurityRequestType: 1, Tag.SecurityType: "MLEG", Tag.NoRelatedSym: legs}


def quotes(terms: Terms) -> Body:
    """Return an S for one series, and otherwise an i."""
    sides: Body = {
        Tag.BidPx: terms["bid"],
        Tag.BidSize: terms["bid_size"],
        Tag.OfferPx: terms["ask"],
        Tag.OfferSize: terms["ask_size"],
    }
    first, *rest = each_series = [requests.named(each) | sides for each in terms["symbols"]]
    if not rest:
        return first
    entries = [{Tag.QuoteEntryID: at, **each} for at, each in enumerate(each_series, 1)]
    heading = {Tag.QuoteSetID: 1, Tag.UnderlyingSymbol: first[Tag.Symbol]}
    return {Tag.NoQuoteSets: [heading | {Tag.NoQuoteEntries: entries}]}


def quote_cancel(terms: Terms) -> Body:
    series = requests.named(terms["symbol"])
    entry = {Tag.Symbol: series[Tag.Symbol], **series}
    return {Tag.QuoteCancelType: 1, Tag.NoQuoteEntries: [entry]}


def _trade(terms: Terms) -> Body:
    instrument = terms.get("legs") or terms["symbol"]
    return requests.terms(terms["side"], terms["quantity"], instrument, terms.get("price"))

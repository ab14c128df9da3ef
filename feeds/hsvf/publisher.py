"""Turns the engine's events into HSVF records, and adds them to the day's history.

A strategy's record has the type of its series counterpart with an S added, and the same fields.
"""

from collections.abc import Callable, Mapping
from typing import Any

from boxsim.core.sequencer import Step
from boxsim.model.config import Config
from boxsim.model.events import (
    AuctionEnded,
    AuctionStarted,
    BookChanged,
    Event,
    OrderAccepted,
    OrderCancelled,
    OrderReplaced,
    OrderState,
    StrategyListed,
    Traded,
)
from boxsim.model.reasons import Reason
from boxsim.model.terms import ASSURED_PERCENT, Account, Role, Side
from boxsim.wire.hsvf.codec import encode
from feeds.hsvf import quotes
from feeds.hsvf.history import History, Topic
from feeds.hsvf.keys import Keys
from feeds.hsvf.times import hhmmss, hhmmsscc

_TRADING = "T"
_PIP = "G"
_SIDES = {Side.BUY: "B", Side.SELL: "S"}
_ACCOUNTS = {Account.PUBLIC_CUSTOMER: "6", Account.BROKER_DEALER: "7", Account.MARKET_MAKER: "8"}
_ORDER_NUMBERS = 1_000_000


class Publisher:
    def __init__(self, config: Config, history: History) -> None:
        self._history = history
        self._keys = Keys(config.classes)
        self._roots: dict[str, str] = {}
        self._strategies: set[str] = set()
        self._levels: dict[str, dict[str, quotes.Row]] = {}
        self._improvements: dict[str, set[int]] = {}
        """The Improvement Orders on the feed, by the instrument of their auction."""
        self._time_ns = 0
        self._handlers: dict[type[Event], Callable[[Any], None]] = {
            StrategyListed: self._on_listed,
            BookChanged: self._on_book,
            Traded: self._on_trade,
            AuctionStarted: self._on_auction_started,
            AuctionEnded: self._on_auction_ended,
        }
        if config.hsvf.improvement_orders:  # Rules 7150(k), 7245(j)
            self._handlers[OrderAccepted] = self._on_accepted
            self._handlers[OrderReplaced] = self._on_replaced
            self._handlers[OrderCancelled] = self._on_cancelled
        self._start_day(config)

    def on_step(self, step: Step) -> None:
        self._time_ns = step.time_ns
        for event in step.events:
            if handler := self._handlers.get(type(event)):
                handler(event)

    def _start_day(self, config: Config) -> None:
        append = self._history.append
        append(Topic.REFERENCE, False, "", encode("Q", {}))
        for option_class in config.classes:
            for series in option_class.series():
                symbol = series.symbol
                self._roots[symbol] = series.root
                self._introduce(symbol, self._keys.of_series(series, option_class.ticks))
        append(Topic.REFERENCE, True, "", encode("QS", {}))
        for root, group in self._keys.groups.items():
            status = {"root": root, "group": group, "status": _TRADING}
            append(Topic.STATUS, False, root, encode("GR", status))
            append(Topic.STATUS, True, root, encode("GS", status))

    def _on_listed(self, strategy: StrategyListed) -> None:
        self._roots[strategy.symbol] = strategy.root
        self._strategies.add(strategy.symbol)
        self._introduce(strategy.symbol, self._keys.of_strategy(strategy))

    def _introduce(self, symbol: str, keys: Mapping[str, object]) -> None:
        self._publish(Topic.REFERENCE, "J", symbol, **keys)
        self._publish(Topic.REFERENCE, "N", symbol, **keys)

    def _on_book(self, book: BookChanged) -> None:
        before, after = self._levels.get(book.symbol, {}), quotes.rows(book)
        self._levels[book.symbol] = after
        if (top := quotes.top(after)) != quotes.top(before):
            self._publish(Topic.TOP, "F", book.symbol, status=_TRADING, **top)
        if levels := quotes.changed_levels(before, after):
            self._publish(Topic.DEPTH, "H", book.symbol, status=_TRADING, levels=levels)

    def _on_trade(self, trade: Traded) -> None:
        if trade.allocation:
            marker = "C"
        elif trade.legs:
            marker = "P"
        else:
            marker = "X" if trade.crossed_market else ""
        self._print(trade.symbol, trade.quantity, trade.price_cents, marker)
        for leg in trade.legs:
            self._print(leg.series, leg.quantity, leg.price_cents, "I")

    def _print(self, symbol: str, quantity: int, price_cents: int, marker: str) -> None:
        self._publish(
            Topic.TRADES,
            "C",
            symbol,
            volume=quantity,
            price=price_cents,
            change=0,  # There is no previous close to measure from.
            time=hhmmss(self._time_ns),
            marker=marker,
        )

    def _on_auction_started(self, start: AuctionStarted) -> None:
        """Rules 7150(f), 7245(f): the PIP or COPIP Broadcast."""
        self._improvements[start.symbol] = set()
        self._publish(
            Topic.AUCTIONS,
            "M",
            start.symbol,
            auction=start.auction,
            price=start.start_price_cents,
            size=start.agency.quantity,
            side=_SIDES[start.primary.side],
            ends=hhmmsscc(start.ends_ns),
            duration=f"{start.duration_ms // 10:04d}",
            min_size=1,
            assured=f"{ASSURED_PERCENT:05d}.00",
            auction_type=_PIP,
        )
        self._show(start.agency, "A", start.primary.account)

    def _on_accepted(self, event: OrderAccepted) -> None:
        if event.order.role is Role.IMPROVEMENT:
            self._show_improvement(event.order)

    def _on_replaced(self, event: OrderReplaced) -> None:
        # Rule 7245(f)(2): an improved primary counts as a new Improvement Order.
        if event.order.role is not Role.NONE:
            self._withdraw(event.order)
            self._show_improvement(event.order)

    def _on_cancelled(self, event: OrderCancelled) -> None:
        if event.order.role is not Role.NONE and event.reason is not Reason.AUCTION_ENDED:
            self._withdraw(event.order)

    def _on_auction_ended(self, end: AuctionEnded) -> None:
        del self._improvements[end.symbol]
        self._publish(
            Topic.AUCTIONS, "T", end.symbol, deletion="3", auction=end.auction, auction_type=_PIP
        )

    def _show_improvement(self, order: OrderState) -> None:
        self._improvements[order.symbol].add(order.order_id)
        self._show(order, "B", order.account)

    def _show(self, order: OrderState, order_type: str, account: Account) -> None:
        self._publish(
            Topic.AUCTIONS,
            "O",
            order.symbol,
            order_type=order_type,
            price=order.price_cents,
            size=order.quantity,
            account=_ACCOUNTS.get(account, account.value),
            **_identity(order),
        )

    def _withdraw(self, order: OrderState) -> None:
        if order.order_id in self._improvements[order.symbol]:
            self._publish(Topic.AUCTIONS, "T", order.symbol, deletion="1", **_identity(order))

    def _publish(self, topic: Topic, series_type: str, symbol: str, /, **values: object) -> None:
        is_strategy = symbol in self._strategies
        values["strategy" if is_strategy else "series"] = symbol
        encoded = encode(series_type + "S" * is_strategy, values)
        self._history.append(topic, is_strategy, self._roots[symbol], encoded)


def _identity(order: OrderState) -> dict[str, object]:
    return {
        "order": order.order_id % _ORDER_NUMBERS,
        "side": _SIDES[order.side],
        "auction": order.auction,
        "auction_type": _PIP,
    }

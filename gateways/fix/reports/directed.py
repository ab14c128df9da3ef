"""Notifies a market maker of a Directed Order, by an anonymous Indication of Interest."""

from boxsim.gateways.fix.reports.fix_order import SIDE_CODES
from boxsim.gateways.fix.reports.writer import ReportWriter, series_fields
from boxsim.model.events import DirectionEnded, OrderDirected
from boxsim.model.prices import dollars
from boxsim.wire.fix.timestamps import format_timestamp


class Notices:
    def __init__(self, writer: ReportWriter) -> None:
        self._writer = writer
        self._open: dict[int, OrderDirected] = {}

    def remember(self, directed: OrderDirected) -> None:
        self._open[directed.order.order_id] = directed

    def offer(self, directed: OrderDirected) -> None:
        order_id = directed.order.order_id
        self.remember(directed)
        until = format_timestamp(directed.ends_ns)
        self._send(directed, f"23={order_id}\x0128=N\x0162={until}\x01")

    def withdraw(self, ended: DirectionEnded) -> None:
        order_id = ended.order_id
        self._send(self._open.pop(order_id), f"23={order_id}C\x0128=C\x0126={order_id}\x01")

    def _send(self, directed: OrderDirected, fields: str) -> None:
        order = directed.order
        fields += f"{series_fields(order.symbol)}54={SIDE_CODES[order.side]}\x01"
        fields += f"27={order.quantity}\x01"
        if order.price_cents is not None:
            fields += f"44={dollars(order.price_cents)}\x01"
        for comp_id in directed.recipients:
            self._writer.send(comp_id, "6", fields)

"""What the gateway knows of the day: the instruments, every ClOrdID, and every order's ticket.

A ticket is in memory while its order is open, and then in a file.
"""

from collections import defaultdict

from msgspec import msgpack

from boxsim.core.message_log import MessageLog
from boxsim.model.instruments import Leg
from gateways.fix.tickets import Ticket

_ENCODER = msgpack.Encoder()
_DECODER = msgpack.Decoder(Ticket)


class Blotter:
    def __init__(self) -> None:
        self.open: dict[int, Ticket] = {}
        self.series: list[str] = []
        self.strategies: dict[str, tuple[Leg, ...]] = {}
        self.strategy_symbols: dict[tuple[Leg, ...], str] = {}
        self.pending: dict[str, Ticket] = {}
        """By ClOrdID, the tickets of the one request that is with the engine."""
        self.is_quoting = False
        """That request is of quotes. What comes by another way in gets no ticket and no report."""
        self.start_day()

    def start_day(self) -> None:
        """Forget all but the orders that are carried over."""
        self.series.clear()
        self.strategies.clear()
        self.strategy_symbols.clear()
        self._order_ids: dict[str, dict[str, int | None]] = defaultdict(dict)
        self._archive = MessageLog()
        self._archived_at: dict[int, int] = {}
        for ticket in self.open.values():
            self.file(ticket)

    def claim(self, comp_id: str, client_id: str) -> bool:
        """Use up a ClOrdID. Say whether it was new."""
        order_ids = self._order_ids[comp_id]
        if client_id in order_ids:
            return False
        order_ids[client_id] = None
        return True

    def file(self, ticket: Ticket) -> None:
        """Make an open order findable under its present ClOrdID."""
        self.open[ticket.order_id] = ticket
        if not ticket.is_quote:
            self._order_ids[ticket.comp_id][ticket.wording.client_id] = ticket.order_id

    def close(self, ticket: Ticket) -> None:
        """Put away a finished order's ticket, or one that has changed since."""
        self.open.pop(ticket.order_id, None)
        if ticket.progress.used or not ticket.is_quote:  # Nobody can ask after any other.
            self._archived_at[ticket.order_id] = len(self._archive)
            self._archive.append(_ENCODER.encode(ticket))

    def ticket(self, order_id: int) -> Ticket | None:
        if (at := self._archived_at.get(order_id)) is None:
            return self.open.get(order_id)
        return _DECODER.decode(self._archive.read(at, at + 1)[0])

    def named(self, comp_id: str, client_id: str) -> Ticket | None:
        order_id = self._order_ids[comp_id].get(client_id)
        return None if order_id is None else self.ticket(order_id)
